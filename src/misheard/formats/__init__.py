"""One file per format, to and from records."""
