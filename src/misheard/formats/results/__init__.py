"""Results in the formats of other tools. `output` picks among them."""
