"""The exact model and its relaxation, for bounds and proofs."""
