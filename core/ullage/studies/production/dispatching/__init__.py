"""A compiled dispatcher, and a search over the rules that steer it.

The dispatcher goes forward in time. Whenever a unit is free it starts the most urgent task for which there is stock,
room and crew. How much of each task is wanted by when comes from the totals. `rules` bends those urgencies, period by
period, and annealing looks for the rules that give the best plan.
"""
