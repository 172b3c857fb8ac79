"""The shop on CP-SAT."""
