"""The search by batch scale and cycle time, which proves what it finds."""
