"""What every feature builds on. It imports only the core."""
