"""How the named numbers are worked out. `catalogue.toml`, one folder up, says what each means."""
