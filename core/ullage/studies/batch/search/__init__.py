"""Timetables without an engine: dispatching rules and annealing, and the best of them so far."""
