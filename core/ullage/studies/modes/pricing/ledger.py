"""The state of a search: a schedule with its stocks and costs, kept so that a change is cheap to price.

Figures that are read together share a record. That keeps them in one cache line, and numba's compile
time grows with the number of arrays that are passed around.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ullage.solving.kernels.arrays import Floats, Records, records
from ullage.studies.modes.problem.arrays import Arrays, Schedule

FORBIDDEN = 1e30  # the cost of what may not be done; the kernels assume finite numbers

_UNIT = [("first_mode", "i8"), ("modes", "i8"), ("initial_mode", "u4"), ("runs", "i8")]
_SLOT = [
    ("mode", "u4"),
    ("trial", "u4"),  # equal to `mode`, but for the change being priced
    ("spent", "f8"),  # the unit's cost before this period
    ("run_start", "i8"),  # these two are indexed by run; a last entry starts at the horizon
    ("run_mode", "u4"),
]
_STOCK = [
    ("output", "f8"),  # the total output so far
    ("least", "f8"),  # the output that keeps the min level
    ("most", "f8"),  # and the capacity
    ("price", "f8"),  # the penalty for each unit outside the limits
    ("charged", "f8"),  # what broken limits cost before this period
    ("forgiven", "f8"),  # the deficit less the excess forgiven before this period
    ("breaches", "i8"),  # the number of broken limits before this period
    ("holding", "f8"),  # the cost of holding one more unit from this period to the horizon
]
_LOAD = [
    ("excess", "f8"),
    ("limit", "f8"),
    ("price", "f8"),
    ("lowest_price", "f8"),
    ("full_price", "f8"),
    ("is_toll", "?"),
]
_STORE = [
    ("lowest_price", "f8"),  # a search steers with prices of its own,
    ("full_price", "f8"),  # but ranks schedules at this one
    ("outside", "f8"),  # the sum over all periods of the amount outside the limits
    ("held", "f8"),  # the cost of holding what was forgiven
]
_TOTALS = [
    ("cost", "f8"),  # of the schedule itself
    ("charged", "f8"),  # for broken limits, at the search's prices
    ("score", "f8"),  # the cost plus broken limits at their full prices
    ("breaches", "i8"),
    ("idle_cost", "f8"),
    ("recovery", "f8"),  # the recovery fraction; 0 unless the model is soft
    ("may_gain", "?"),  # whether an overflow can save more holding cost than it is charged
]


class Ledger(NamedTuple):
    units: Records  # [unit]
    slots: Records  # [unit, period + 1]
    stores: Records  # [store]
    stocks: Records  # [store, period + 1]
    loads: Records  # [resource, period]
    totals: Records  # [1]
    touches: NDArray[np.uint64]  # [mode]: bit (store % 64) is set for each store that it fills or draws on
    period_cost: Floats  # see `Arrays` for the rest
    switch_cost: Floats
    switch_matrix: NDArray[np.uint32]
    net_output: Floats
    resource_use: Floats


def new_ledger(arrays: Arrays, schedule: Schedule, *, soft: bool) -> Ledger:
    """A ledger with the soft model's penalties, for `pricing.audit` to fill in.

    Only if `soft` is part of a deficit or an excess forgiven.
    """
    units = records(arrays.units, _UNIT)
    units["first_mode"], units["modes"] = arrays.first_mode[:-1], np.diff(arrays.first_mode)
    units["initial_mode"] = arrays.initial_mode
    slots = records((arrays.units, arrays.periods + 1), _SLOT)
    slots["trial"][:, :-1] = schedule
    stocks = records((arrays.stores, arrays.periods + 1), _STOCK)
    stocks["least"][:, :-1] = arrays.min_level - arrays.idle_stock - arrays.tolerance[:, None]
    stocks["most"][:, :-1] = arrays.capacity - arrays.idle_stock + arrays.tolerance[:, None]
    stocks["price"], stocks["holding"] = arrays.stock_penalty, arrays.holding_to_end()
    loads = records(arrays.resource_limit.shape, _LOAD)
    loads["limit"] = arrays.resource_limit * (1 + 1e-9)
    loads["price"] = loads["full_price"] = arrays.overuse_cost
    loads["is_toll"] = arrays.is_toll[:, None]
    stores = records(arrays.stores, _STORE)
    stores["full_price"] = arrays.stock_penalty
    totals = records(1, _TOTALS)
    totals["idle_cost"], totals["recovery"] = arrays.idle_cost(), arrays.recovery_fraction if soft else 0.0
    totals["may_gain"] = soft
    bits = np.uint64(1) << (np.arange(arrays.stores, dtype=np.uint64) % np.uint64(64))
    return Ledger(
        units=units,
        slots=slots,
        stores=stores,
        stocks=stocks,
        loads=loads,
        totals=totals,
        touches=np.bitwise_or.reduce(bits[:, None] * (arrays.net_output != 0), axis=0),
        period_cost=np.ascontiguousarray(np.where(arrays.allowed, arrays.period_cost(), FORBIDDEN)),
        switch_cost=np.ascontiguousarray(arrays.switch_cost),
        switch_matrix=arrays.switch_matrix.astype(np.uint32),
        net_output=np.ascontiguousarray(arrays.net_output),
        resource_use=np.ascontiguousarray(arrays.resource_use),
    )
