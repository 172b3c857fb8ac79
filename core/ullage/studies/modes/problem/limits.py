"""Stock limits that follow from the stated ones. Every plan that keeps the stated limits keeps these."""

from dataclasses import replace

import numpy as np

from ullage.solving.kernels.arrays import Floats
from ullage.studies.modes.problem.arrays import Arrays


def output_range(arrays: Arrays) -> tuple[Floats, Floats]:
    """[store, period]: the least and the most that all units together can add in one period."""
    least, most = np.zeros_like(arrays.idle_stock), np.zeros_like(arrays.idle_stock)
    for unit in range(arrays.units):
        modes = list(arrays.modes_of(unit))
        output = arrays.net_output[:, modes, None]
        least += np.where(arrays.allowed[modes], output, np.inf).min(axis=1)
        most += np.where(arrays.allowed[modes], output, -np.inf).max(axis=1)
    return least, most


def common_step(amounts: Floats) -> float:
    """The largest amount of which all are whole multiples, or 0 if there is none worth using."""
    sizes = np.unique(np.abs(amounts[amounts != 0]))
    if len(sizes) == 1:
        return float(sizes[0])
    if len(sizes) and (sizes == np.round(sizes)).all() and sizes[-1] < 2**53:
        return float(np.gcd.reduce(sizes.astype(np.int64)))
    return 0.0


def tightened(arrays: Arrays) -> Arrays:
    """Round each limit to a stock that can occur, and bring later limits forward.

    A search over part of the horizon then sees what the rest will need. The limits of a problem that has
    no plan may cross.
    """
    least, most = output_range(arrays)
    # Everything below is in terms of the total output so far.
    low, high = arrays.min_level - arrays.idle_stock, arrays.capacity - arrays.idle_stock
    for store in range(arrays.stores):
        if step := common_step(arrays.net_output[store]):
            low[store] = np.ceil((low[store] - arrays.tolerance[store]) / step) * step
            high[store] = np.floor((high[store] + arrays.tolerance[store]) / step) * step
    lowest, highest = least.cumsum(axis=1), most.cumsum(axis=1)
    low, high = np.maximum(low, lowest), np.minimum(high, highest)
    low = np.maximum.accumulate((low - highest)[:, ::-1], axis=1)[:, ::-1] + highest
    high = np.minimum.accumulate((high - lowest)[:, ::-1], axis=1)[:, ::-1] + lowest
    low = np.maximum.accumulate(low - lowest, axis=1) + lowest
    high = np.minimum.accumulate(high - highest, axis=1) + highest
    return replace(arrays, min_level=low + arrays.idle_stock, capacity=high + arrays.idle_stock)
