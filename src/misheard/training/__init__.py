"""Train a phone network from audio, text and a lexicon."""
