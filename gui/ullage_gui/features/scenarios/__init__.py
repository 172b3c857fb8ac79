"""Scenarios: their menu, and the tab that compares them."""
