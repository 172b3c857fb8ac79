"""Runs a method, and holds what methods share while they run."""
