"""Many utterances through one function."""
