"""Local search on sets of matches."""
