"""Corrected copies of what was reviewed."""
