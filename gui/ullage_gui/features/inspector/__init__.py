"""The inspector: every field of whatever is selected."""
