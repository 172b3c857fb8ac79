"""The scheduler's desk: the Schedule and Tasks tabs, and editing, pinning and re-planning there."""
