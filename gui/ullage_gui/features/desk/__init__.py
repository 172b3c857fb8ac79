"""The scheduler's desk: editing, pinning and re-planning a schedule."""
