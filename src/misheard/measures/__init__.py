"""Confidence measures: pure functions, one file per paper."""
