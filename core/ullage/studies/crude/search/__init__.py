"""Local search over sequences of operations, with amounts and times set by successive linear programs."""
