"""Make lattices, and score texts against them."""
