"""Local search from one design to its neighbours."""
