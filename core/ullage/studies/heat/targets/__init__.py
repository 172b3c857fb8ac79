"""Pinch analysis: the utility loads of least cost, before any match is made."""
