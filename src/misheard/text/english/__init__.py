"""English as it is typed, to the words that are said."""
