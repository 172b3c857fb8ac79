"""The flowsheet: drawing the plant, and seeing a plan on it."""
