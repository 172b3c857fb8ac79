"""Bounds on a shop's cost that need no engine, and so hold for a plant of any size."""

import numpy as np

from ullage.studies.batch.problem.shop import Shop, shortest_times


def least_cost(shop: Shop) -> float:
    """As if each order had the fastest units to itself; for the makespan, also the busiest stage's load."""
    times = shortest_times(shop)
    ahead = times.cumsum(axis=1) - times
    starts = ahead + np.maximum.accumulate(shop.release.reshape(times.shape) - ahead, axis=1)
    finish = starts[:, -1] + times[:, -1]
    makespan = finish.max()
    for stage in range(shop.stages):
        units = np.setdiff1d(shop.choices[stage :: shop.stages], [-1])
        heads = np.sort(starts[:, stage])[: len(units)]
        tails = np.sort(times[:, stage + 1 :].sum(axis=1))[: len(units)]
        # Each unit in use waits for its first order, and its last order has the later stages still to go.
        used = np.arange(1, len(heads) + 1)
        setups = (len(times) - used) * shop.setup[units].min()
        makespan = max(
            makespan, ((heads.cumsum() + times[:, stage].sum() + setups + tails.cumsum()) / used).min()
        )
    tardiness = shop.tardiness_cost @ np.maximum(finish - shop.due, 0)
    return float(shop.start_cost @ starts.ravel() + tardiness + shop.makespan_cost * makespan)
