"""The priority-slot models (Mouret 2010, §2.7 and §2.8)."""
