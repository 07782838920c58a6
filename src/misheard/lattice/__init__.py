"""Lattices: the type, the decoders that make them, and what can be read from one."""
