"""One form for all three objectives: a shop in which starting earlier never hurts.

Makespan and tardiness have that form already. Least earliness gets it by running the clock backwards:
the last stage comes first, due dates become release dates, and ending late becomes starting early.
"""

from typing import NamedTuple

import numpy as np

from ullage.studies.batch.problem import BatchProblem, Flags, Floats, Ints


class Shop(NamedTuple):
    """A step is one order in one stage, numbered `order * stages + stage`. Cost is minimised."""

    stages: int
    duration: Floats  # [order, unit]; infinite where the order cannot use the unit
    choices: Ints  # [step, k]: the units that the step can use, padded with -1
    choice_count: Ints
    linked: Flags  # [unit, unit of the next stage]
    setup: Floats  # [unit, family before, family after]
    family: Ints
    tied: Flags  # [step]: starts the moment that the step before it ends
    release: Floats
    deadline: Floats  # must be met
    due: Floats  # may be missed, at `tardiness_cost`
    tardiness_cost: Floats
    start_cost: Floats  # [step]
    makespan_cost: float


class Timetable(NamedTuple):
    """The unit and the start of each step."""

    unit: Ints
    start: Floats


def shop_of(problem: BatchProblem) -> Shop:
    orders, stages = problem.no_wait.shape
    never, nothing = np.full(orders, np.inf), np.zeros(orders)
    tied = np.zeros((orders, stages), dtype=np.bool_)
    if problem.objective == "earliness":
        horizon = problem.due.max()
        stage_of = stages - 1 - problem.stage_of
        linked, setup = problem.linked.T, problem.setup.transpose(0, 2, 1)
        tied[:, 1:] = problem.no_wait[:, :-1][:, ::-1]
        release, deadline, due = horizon - problem.due, horizon - problem.release, never
        start_cost = np.outer(problem.weight, problem.stage_weight[::-1])
    else:
        stage_of, linked, setup, release = problem.stage_of, problem.linked, problem.setup, problem.release
        tied[:, 1:] = problem.no_wait[:, :-1]
        deadline, due = (never, problem.due) if problem.objective == "tardiness" else (problem.due, never)
        start_cost = np.zeros((orders, stages))

    usable = np.isfinite(problem.duration)[:, None, :] & (stage_of == np.arange(stages)[:, None])
    usable = usable.reshape(orders * stages, -1)
    choice_count = usable.sum(axis=1, dtype=np.int64)
    choices = np.argsort(~usable, axis=1, kind="stable")[:, : choice_count.max()]
    choices[np.arange(choices.shape[1]) >= choice_count[:, None]] = -1
    # Copies have one memory layout and are writable, so that the kernels are compiled only once.
    return Shop(
        stages=stages,
        duration=problem.duration.copy(),
        choices=choices.copy(),
        choice_count=choice_count,
        linked=linked.copy(),
        setup=setup.copy(),
        family=problem.family.copy(),
        tied=tied.ravel(),
        release=release.copy(),
        deadline=deadline.copy(),
        due=due.copy(),
        tardiness_cost=problem.weight.copy() if problem.objective == "tardiness" else nothing,
        start_cost=start_cost.ravel(),
        makespan_cost=float(problem.objective == "makespan"),
    )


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
    """[order]: how far it ends past its deadline."""
    finish = ends_of(shop, timetable)[shop.stages - 1 :: shop.stages]
    return np.where(finish - shop.deadline > 1e-11 * finish, finish - shop.deadline, 0.0)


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
    return float(min(shop.release.max() + one_by_one, shop.deadline.max()))


def earliest_timetable(shop: Shop, timetable: Timetable) -> Timetable | None:
    """Keep the units and the sequence on each, and start every step as soon as it can.

    This removes the rounding of an engine. None if the sequences cannot be kept without waiting.
    """
    steps = np.argsort(timetable.start + ends_of(shop, timetable), kind="stable").tolist()
    time = (ends_of(shop, timetable._replace(start=np.zeros(len(steps))))).tolist()
    lags: list[tuple[int, int, float]] = []  # the second step starts at least so long after the first
    latest: dict[int, int] = {}
    for step in steps:
        unit = timetable.unit.item(step)
        if step % shop.stages:
            lags.append((step - 1, step, time[step - 1]))
        if unit in latest:
            before = latest[unit]
            setup = shop.setup.item(
                unit, shop.family[before // shop.stages], shop.family[step // shop.stages]
            )
            lags.append((before, step, time[before] + setup))
        latest[unit] = step
    ties = [(step, step - 1, -time[step - 1]) for step in reversed(steps) if shop.tied[step]]
    start = np.repeat(shop.release, shop.stages).tolist()
    for _ in range(len(steps) + 2):
        moved = False
        for first, then, lag in (*lags, *ties):
            if start[first] + lag > start[then] + 1e-13 * start[first]:
                start[then], moved = start[first] + lag, True
        if not moved:
            return Timetable(timetable.unit, np.array(start))
    return None
