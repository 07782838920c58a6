"""Grammars for voice commands."""
