"""Labels, metrics and curves."""
