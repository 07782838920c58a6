"""Check a transcript against its recording."""
