"""Graphs and the searches over them. Search sees only frame scores."""
