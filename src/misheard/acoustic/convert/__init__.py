"""Pretrained weights to int8 ONNX graphs, without PyTorch."""
