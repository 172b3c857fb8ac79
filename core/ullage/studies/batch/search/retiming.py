"""Exact times for the sequences that an engine has found."""

import numpy as np

from ullage.studies.batch.problem.shop import Shop, Timetable, clear_of_outages, ends_of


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
    start = shop.release.tolist()
    ways = list(zip(timetable.unit.tolist(), timetable.unit[shop.feeder].tolist(), strict=True))
    hurdles = sum(len(shop.outages.get(way, ())) for way in ways)
    for _ in range(2 * (len(steps) + hurdles + 1)):
        moved = False
        for step in steps if hurdles else ():
            clear = clear_of_outages(shop, ways[step], start[step], time[step])
            start[step], moved = clear, moved or clear != start[step]
        for first, then, lag in (*lags, *ties):
            if start[first] + lag > start[then] + 1e-13 * (abs(start[first]) + abs(lag)):
                start[then], moved = start[first] + lag, True
        if not moved:
            return Timetable(timetable.unit, np.array(start))
    return None
