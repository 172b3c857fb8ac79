"""What one cell means: a number in some unit, a time, or the name of a row."""
