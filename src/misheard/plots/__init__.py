"""Plots, with matplotlib, which is the extra `plot`."""
