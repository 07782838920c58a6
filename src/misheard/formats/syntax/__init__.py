"""What many formats are written in: JSON, delimited tables, times and the usual names of things."""
