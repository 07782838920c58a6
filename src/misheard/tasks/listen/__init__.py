"""Recognise a command from a grammar."""
