"""One form for all three objectives: a shop in which starting earlier never hurts.

Makespan and tardiness have that form already. Least earliness gets it by running the clock backwards:
the last stage comes first, due dates become release dates, and ending late becomes starting early.
"""

from typing import NamedTuple

import numpy as np

from ullage.solving.kernels.arrays import Flags, Floats, Ints
from ullage.studies.batch.problem import BatchProblem

_ROUNDING = 1e-11


class Spell(NamedTuple):
    """An outage. Work clashes with it if it ends after `opens` and starts before `closes`."""

    opens: float
    closes: float
    start: float
    end: float


class Shop(NamedTuple):
    """A step is one order in one stage, numbered `order * stages + stage`. Cost is minimised."""

    stages: int
    duration: Floats  # [order, unit]; infinite where the order cannot use the unit
    choices: Ints  # [step, k]: the units that the step can use, padded with -1
    choice_count: Ints
    linked: Flags  # [unit, unit of the next stage]
    setup: Floats  # [unit, family before, family after]
    family: Ints  # [order]
    tied: Flags  # [step]: starts the moment that the step before it ends
    pinned: Flags
    release: Floats  # [step]
    deadline: Floats  # [step]: it must end by then
    cutoff: Floats  # [step]: the deadline and an allowance for rounding
    feeder: Ints  # [step]: the step from whose unit the order really comes, or else itself
    outages: dict[tuple[int, int], list[Spell]]  # [unit, unit of the feeder]
    due: Floats  # [order]: may be missed, at `tardiness_cost`
    tardiness_cost: Floats
    start_cost: Floats  # [step]
    makespan_cost: float


class Timetable(NamedTuple):
    """The unit and the start of each step."""

    unit: Ints
    start: Floats


def shop_of(problem: BatchProblem) -> Shop:
    orders, stages = problem.no_wait.shape
    steps = np.arange(orders * stages).reshape(orders, stages)
    tied, latest_end = np.zeros((orders, stages), dtype=np.bool_), problem.latest_end.copy()
    tardy = problem.objective == "tardiness"
    if not tardy:
        latest_end[:, -1] = np.minimum(latest_end[:, -1], problem.due)
    if problem.objective == "earliness":
        origin = float(problem.due.max())
        stage_of, pinned = stages - 1 - problem.stage_of, np.isfinite(problem.latest_end)[:, ::-1]
        linked, setup = problem.linked.T, problem.setup.transpose(0, 2, 1)
        tied[:, 1:] = problem.no_wait[:, :-1][:, ::-1]
        release = origin - np.minimum(latest_end, problem.due[:, None])[:, ::-1]
        deadline = origin - problem.earliest_start[:, ::-1]
        feeder = np.minimum(steps + 1, steps[:, -1:])
        spells = {
            way: [(origin - b, origin - a) for a, b in out[::-1]] for way, out in problem.downtime.items()
        }
        start_cost = np.outer(problem.weight, problem.stage_weight[::-1])
    else:
        origin, stage_of, pinned = 0.0, problem.stage_of, np.isfinite(problem.latest_end)
        linked, setup = problem.linked, problem.setup
        tied[:, 1:] = problem.no_wait[:, :-1]
        release, deadline = problem.earliest_start, latest_end
        feeder = np.maximum(steps - 1, steps[:, :1])
        spells = {way: list(out) for way, out in problem.downtime.items()}
        start_cost = np.zeros((orders, stages))
    scale = max(abs(origin), float(abs(release).max()))

    usable = np.isfinite(problem.duration)[:, None, :] & (stage_of == np.arange(stages)[:, None])
    usable = usable.reshape(orders * stages, -1)
    choice_count = usable.sum(axis=1, dtype=np.int64)
    choices = np.argsort(~usable, axis=1, kind="stable")[:, : choice_count.max()]
    choices[np.arange(choices.shape[1]) >= choice_count[:, None]] = -1
    # Copies have one memory layout, so that the kernel is compiled only once.
    return Shop(
        stages=stages,
        duration=problem.duration.copy(),
        choices=choices.copy(),
        choice_count=choice_count,
        linked=linked.copy(),
        setup=setup.copy(),
        family=problem.family,
        tied=tied.ravel(),
        pinned=pinned.ravel(),
        release=release.ravel(),
        deadline=deadline.ravel(),
        cutoff=(deadline + _ROUNDING * (abs(deadline) + scale)).ravel(),
        feeder=feeder.ravel(),
        outages={
            way: [
                Spell(a + _ROUNDING * (abs(a) + scale), b - _ROUNDING * (abs(b) + scale), a, b)
                for a, b in out
            ]
            for way, out in spells.items()
        },
        due=problem.due if tardy else np.full(orders, np.inf),
        tardiness_cost=problem.weight * tardy,
        start_cost=start_cost.ravel(),
        makespan_cost=float(problem.objective == "makespan"),
    )


def clear_of_outages(shop: Shop, way: tuple[int, int], start: float, time: float) -> float:
    """The first start from this one on at which work of this length meets no outage."""
    for spell in shop.outages.get(way, ()):
        if start < spell.closes and start + time > spell.opens:
            start = spell.end
    return start


def units_for(shop: Shop, step: int) -> list[int]:
    return [int(unit) for unit in shop.choices[step, : shop.choice_count[step]]]


def shortest_times(shop: Shop) -> Floats:
    """[order, stage]: the time on the fastest unit."""
    orders = np.arange(len(shop.choices))[:, None] // shop.stages
    times = np.where(shop.choices >= 0, shop.duration[orders, shop.choices], np.inf)
    fastest: Floats = times.min(axis=1).reshape(-1, shop.stages)
    return fastest


def ends_of(shop: Shop, timetable: Timetable) -> Floats:
    orders = np.arange(len(timetable.unit)) // shop.stages
    return timetable.start + shop.duration[orders, timetable.unit]


def overruns_of(shop: Shop, timetable: Timetable) -> Floats:
    """[step]: how far it ends past its deadline."""
    return np.maximum(ends_of(shop, timetable) - shop.cutoff, 0.0)


def merit_of(shop: Shop, timetable: Timetable) -> tuple[float, float]:
    """Time past the deadlines, then cost: the smaller pair is the better timetable."""
    finish = ends_of(shop, timetable)[shop.stages - 1 :: shop.stages]
    cost = (
        shop.start_cost @ timetable.start
        + shop.tardiness_cost @ np.maximum(finish - shop.due, 0)
        + shop.makespan_cost * finish.max()
    )
    return float(overruns_of(shop, timetable).sum()), float(cost)


def other_clock(problem: BatchProblem, timetable: Timetable) -> Timetable:
    """A timetable of the shop on the user's clock, or the other way round."""
    if problem.objective != "earliness":
        return timetable
    backwards = np.arange(len(timetable.unit)).reshape(len(problem.orders), -1)[:, ::-1].ravel()
    ends = timetable.start + problem.duration[backwards // len(problem.stage_weight), timetable.unit]
    return Timetable(timetable.unit[backwards], problem.due.max() - ends[backwards])


def objective_of(problem: BatchProblem, cost: float) -> float:
    """A cost of the shop as the figure that the user asked for."""
    if problem.objective == "earliness":
        return float(problem.due.max() * problem.weight.sum() * problem.stage_weight.sum() - cost)
    return cost


def horizon_of(shop: Shop) -> float:
    """A time by which some best timetable is over, if there is any."""
    slowest = np.where(np.isfinite(shop.duration), shop.duration + shop.setup.max(axis=(1, 2)), 0.0)
    orders = np.arange(len(shop.choices))[:, None] // shop.stages
    one_by_one = np.where(shop.choices >= 0, slowest[orders, shop.choices], 0.0).max(axis=1).sum()
    opening = max(0.0, shop.release.max(), *(spells[-1].end for spells in shop.outages.values()))
    return float(min(opening + one_by_one, max(0.0, shop.deadline.max())))
