"""Runs in the background, and their list."""
