"""Plans built period by period, and annealing on whole ones."""
