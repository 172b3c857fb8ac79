"""What if: solve again over a range of one number, or replay a plan on sampled numbers."""
