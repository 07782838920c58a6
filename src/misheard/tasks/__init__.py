"""One folder for each thing that is done to one recording."""
