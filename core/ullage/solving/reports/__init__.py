"""Charts and tables described without any toolkit."""
