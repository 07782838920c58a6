"""The command line: a thin front with no algorithm in it."""
