"""The priority-slot models, and the search over numbers of slots (Mouret 2010, chapters 3 to 5)."""
