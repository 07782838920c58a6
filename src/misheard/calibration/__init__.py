"""From measures to probabilities."""
