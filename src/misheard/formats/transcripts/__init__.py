"""Transcripts of one recording."""
