"""Simulated annealing in which every limit, in every period, has a price that learns.

A broken limit grows dearer and a kept one cheaper. The search so hovers at the edge of what is allowed,
where the cheap plans are, and cannot settle in a schedule that breaks a limit.
"""

import math
import time
from dataclasses import dataclass

import numpy as np

from ullage.solving.budget import Budget
from ullage.solving.kernels.arrays import Records, records
from ullage.solving.kernels.compiling import inner_kernel, lean_kernel
from ullage.solving.kernels.dice import Dice, chance, new_dice
from ullage.solving.kernels.slices import Work
from ullage.studies.modes.pricing.changes import (
    EVERY_STORE,
    audit,
    copy_schedule,
    price,
    touched_by,
    withdraw,
)
from ullage.studies.modes.pricing.ledger import FORBIDDEN, Ledger, new_ledger
from ullage.studies.modes.problem.arrays import Arrays, Schedule
from ullage.studies.modes.search.moves import propose

_MOVES_BETWEEN_REPRICINGS = 1000
_SECONDS_BETWEEN_RETURNS = 0.02
_HARD_PRICE = 1e5  # times the lowest, for a limit that must be kept
_COURSE = [
    ("temperature", "f8"),
    ("cooling", "f8"),
    ("rise", "f8"),
    ("fall", "f8"),
    ("best_score", "f8"),
    ("best_breaks", "?"),
    ("soft", "?"),
]


@dataclass(frozen=True)
class Recipe:
    """Temperatures and the lowest price of one period's flow are shares of the typical cost."""

    hottest: float
    coldest: float
    lowest_price: float
    rise: float
    fall: float


@dataclass(frozen=True)
class Found:
    schedule: Schedule
    score: float
    breaks_limits: bool


class Annealer:
    """One thread's source of random choices, and the count of its moves."""

    def __init__(
        self, budget: Budget, seed: tuple[int, ...], typical_cost: float, moves: int | None = None
    ) -> None:
        self.work = Work(budget, moves or math.inf)
        self.random = np.random.default_rng(seed)
        self.typical_cost = typical_cost

    def anneal(
        self, arrays: Arrays, start: Schedule, recipe: Recipe, moves: int, *, soft: bool, hasty: bool = False
    ) -> Found:
        """The best schedule met, `start` included. If `hasty`, the first that keeps the limits will do."""
        ledger = self._ledger(arrays, start, recipe, soft)
        rounds = max(2, moves // _MOVES_BETWEEN_REPRICINGS)
        course = records(1, _COURSE)
        cooling = (recipe.coldest / recipe.hottest) ** (1 / rounds)
        course[0] = (
            recipe.hottest * self.typical_cost,
            cooling,
            recipe.rise,
            recipe.fall,
            FORBIDDEN,
            True,
            soft,
        )
        best, dice, step = start.copy(), new_dice(self.random), 1
        _anneal(ledger, course, dice, best, 0, hasty)
        while rounds and not self.work.over and (course["best_breaks"][0] or not hasty):
            # How the rounds are split between calls depends on the clock, but changes nothing.
            left = self.work.left / _MOVES_BETWEEN_REPRICINGS
            began = time.perf_counter()
            done = _anneal(ledger, course, dice, best, math.ceil(min(step, rounds, left)), hasty)
            step = max(
                1, min(4 * step, int(done * _SECONDS_BETWEEN_RETURNS / (time.perf_counter() - began + 1e-6)))
            )
            rounds -= done
            self.work.done += done * _MOVES_BETWEEN_REPRICINGS
        return Found(best, float(course["best_score"][0]), bool(course["best_breaks"][0]))

    def _ledger(self, arrays: Arrays, start: Schedule, recipe: Recipe, soft: bool) -> Ledger:
        ledger = new_ledger(arrays, start, soft=soft)
        stores, loads = ledger.stores, ledger.loads
        lowest = recipe.lowest_price * self.typical_cost
        stores["lowest_price"] = lowest / arrays.typical_flow()
        largest_use = arrays.resource_use.max(axis=1, keepdims=True)
        loads["lowest_price"] = 3 * lowest / np.where(largest_use > 0, largest_use, 1.0)
        saving = ledger.totals["recovery"] * ledger.stocks["holding"][:, 0]
        stores["lowest_price"] = np.maximum(stores["lowest_price"], saving)
        for limits in (stores, loads):
            if not soft:
                limits["full_price"] = _HARD_PRICE * limits["lowest_price"]
            limits["lowest_price"] = np.minimum(limits["lowest_price"], limits["full_price"])
        for bound in ("lowest_price", "full_price"):
            loads[bound][arrays.is_toll] = arrays.overuse_cost[arrays.is_toll]
        ledger.totals["may_gain"] = (stores["lowest_price"] < saving).any()
        ledger.stocks["price"], loads["price"] = stores["lowest_price"][:, None], loads["lowest_price"]
        return ledger


@lean_kernel
def _anneal(ledger: Ledger, courses: Records, dice: Dice, best: Schedule, rounds: int, hasty: bool) -> int:
    """Returns the number of rounds done. With none, it only notes the schedule as it stands."""
    course, totals = courses[0], ledger.totals[0]
    touched, moves_left, done = EVERY_STORE, 0, 0
    while True:
        audit(ledger, touched)
        breaks = totals.breaches > 0
        if totals.score < course.best_score if course.soft or breaks == course.best_breaks else not breaks:
            course.best_score, course.best_breaks = totals.score, breaks
            copy_schedule(ledger.slots, best)
        if moves_left == 0:
            if done == rounds or (hasty and not course.best_breaks):
                return done
            moves_left = _MOVES_BETWEEN_REPRICINGS + 1
        while moves_left := moves_left - 1:
            change = propose(ledger, dice)
            ceiling = -course.temperature * math.log(chance(dice))
            if price(ledger, change, ceiling) <= ceiling:
                touched = touched_by(ledger, change)
                break
            withdraw(ledger.slots, change)
        else:
            _reprice(ledger.stores, ledger.stocks, ledger.loads, course.rise, course.fall)
            course.temperature *= course.cooling
            touched, done = EVERY_STORE, done + 1


@inner_kernel
def _reprice(stores: Records, stocks: Records, loads: Records, rise: float, fall: float) -> None:
    for store in range(len(stores)):
        lowest, full = stores[store].lowest_price, stores[store].full_price
        for period in range(stocks.shape[1] - 1):
            stock = stocks[store, period]
            broken = stocks[store, period + 1].breaches > stock.breaches
            stock.price = min(stock.price * rise, full) if broken else max(stock.price * fall, lowest)
    for resource in range(len(loads)):
        for period in range(loads.shape[1]):
            load = loads[resource, period]
            factor = rise if load.excess > 0.0 else fall
            load.price = max(min(load.price * factor, load.full_price), load.lowest_price)
