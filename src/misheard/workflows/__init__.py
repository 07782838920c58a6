"""What needs a whole corpus: calibrate, train, audit, filter and evaluate."""
