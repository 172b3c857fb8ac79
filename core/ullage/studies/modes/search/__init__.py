"""Annealing, breeding and tabu search on whole schedules."""
