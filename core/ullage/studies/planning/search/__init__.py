"""Successive linear programming from many starts."""
