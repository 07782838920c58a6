"""Tells you which words of a transcript you can trust."""
