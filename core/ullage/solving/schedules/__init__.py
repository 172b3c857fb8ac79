"""What the studies whose plan is a schedule share."""
