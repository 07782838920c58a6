"""Lattices and language models."""
