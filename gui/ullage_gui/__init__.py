"""The Ullage window."""
