"""Pretrained weights to ONNX graphs, without PyTorch."""
