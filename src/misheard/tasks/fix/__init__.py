"""A transcript corrected by its audio, and by any other transcripts of it."""
