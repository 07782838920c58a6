"""Tokens, spoken forms, lexicons and spelling to sound."""
