"""Bounds and proofs: direct checks, a relaxation and the mixed-integer model."""
