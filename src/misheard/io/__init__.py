"""Files, URLs, encodings and progress."""
