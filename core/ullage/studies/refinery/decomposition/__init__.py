"""The schedule and the plan as two models, tied by totals or by prices."""
