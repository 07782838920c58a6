"""Decode, resample and window audio."""
