"""The cascade on CP-SAT, for proofs and for the causes of there being no plan."""
