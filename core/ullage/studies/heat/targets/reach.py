"""What the utilities cannot reach, in the plant's words."""

from collections.abc import Iterator, Sequence

import numpy as np

from ullage.plant.measures import Measures
from ullage.plant.problems import Problem
from ullage.solving.phrases import listed
from ullage.studies.heat.targets.intervals import Intervals
from ullage.studies.heat.targets.utilities import Targets


def obstacles(measures: Measures, intervals: Intervals, targets: Targets) -> Iterator[Problem]:
    """Why no network exists, if none does."""
    for heating, load in ((True, targets.unserved_heating), (False, targets.unserved_cooling)):
        if load:
            yield _out_of_reach(measures, intervals, heating, load)
    for (hot, cold), short in targets.unmet.items():
        giver, taker, least = intervals.streams[hot], intervals.streams[cold], intervals.required[hot, cold]
        possible = least - short
        fault = (
            "can pass no heat" if possible <= 1e-9 * least else f"can pass only {_power(measures, possible)}"
        )
        yield Problem(
            f"{giver.name} must give {taker.name} at least {_power(measures, least)}, but {fault} to it with "
            "these temperatures, utilities and rules. Lower the rule's min duty, or delete the rule.",
            (giver.id, taker.id),
            "impossible",
        )
    for hot_side in (True, False):
        stranded: dict[int, None] = {}
        load = 0.0
        for streams, heat in targets.blocked.items():
            if intervals.is_hot[streams[0]] == hot_side:
                stranded |= dict.fromkeys(streams)
                load += heat
        if stranded:
            need, kind = ("cooling", "cold") if hot_side else ("heating", "hot")
            yield Problem(
                f"The forbidden matches leave {_names(intervals, list(stranded))} short of "
                f"{_power(measures, load)} of {need}. Allow one of them, or add a {kind} utility.",
                tuple(intervals.streams[each].id for each in stranded),
                "impossible",
            )


def _out_of_reach(measures: Measures, intervals: Intervals, heating: bool, load: float) -> Problem:
    sign = 1.0 if heating else -1.0
    utilities = np.flatnonzero(intervals.is_utility & (intervals.is_hot == heating)).tolist()
    best = max(utilities, key=lambda each: sign * intervals.supply[each], default=None)
    # The shortage is at its worst at one edge that no utility reaches; whatever lies beyond it competes.
    edges = np.arange(len(intervals.edges))
    edges = edges if best is None else edges[intervals.shares[best] == (0.0 if heating else 1.0)]
    edges = edges if heating else edges[::-1]
    edge = edges[intervals.surplus[edges].argmin()]
    beyond = intervals.duties * (intervals.shares[:, edge] if heating else 1 - intervals.shares[:, edge])
    needy = np.flatnonzero((beyond > 0) & (intervals.is_hot != heating)).tolist()
    needy.sort(key=lambda each: -sign * intervals.target[each])
    worst, shift = intervals.streams[needy[0]], intervals.shifts[needy[0]]
    verb, kind, further = ("heated", "hot", "hotter") if heating else ("cooled", "cold", "colder")
    goal = worst.target_temperature or 0.0
    if best is None:
        fault, needed = f"there is no {kind} utility", goal + 2 * sign * shift
    else:
        utility, approach = intervals.streams[best], sign * (shift + intervals.shifts[best])
        limit = _degrees(measures, (utility.supply_temperature or 0.0) - approach)
        fault, needed = f"no utility can take it past {limit}, not even {utility.name}", goal + approach
        if own := [each.name for each in (worst, utility) if each.temperature_shift is not None]:
            fault += f", with the temperature shift set on {listed(own)}"
    shared = f", counting {_names(intervals, needy[1:])} too" if needy[1:] else ""
    return Problem(
        f"{worst.name} must be {verb} to {_degrees(measures, goal)}, but {fault}: {_power(measures, load)} "
        f"is out of reach{shared}. Add a {kind} utility at {_degrees(measures, needed)} or {further}, or "
        "ease the target temperature.",
        tuple(intervals.streams[each].id for each in needy),
        "impossible",
    )


def crossings(measures: Measures, intervals: Intervals, targets: Targets) -> Iterator[Problem]:
    """Utilities that could not carry their loads if they really ran to their target temperatures."""
    passing = (intervals.signs * (intervals.duties + targets.loads)) @ intervals.shares
    for index in np.flatnonzero(targets.loads).tolist():
        utility, sign = intervals.streams[index], intervals.signs[index]
        if utility.supply_temperature is None or utility.target_temperature is None:
            continue
        served = np.flatnonzero((intervals.is_hot != utility.is_hot) & ~intervals.is_utility)
        if not len(served):
            continue
        # The glide may eat into the approach; only beyond that do the temperatures cross.
        spare = max(intervals.shifts[index] + intervals.shifts[served].min(), 0.0)
        glide = sign * (utility.supply_temperature - utility.target_temperature)
        if glide <= max(spare, 0.0):
            continue
        depth = sign * (intervals.supply[index] - intervals.edges) - spare
        late = targets.loads[index] * np.where(depth > 0, np.clip(1 - depth / glide, 0, 1), 0.0)
        crossed = late > passing + 1e-6 * targets.loads[index]
        ends = [sign * (intervals.streams[each].supply_temperature or 0.0) for each in served]
        inlet_past_outlet = np.array(ends) > sign * utility.target_temperature
        if crossed.any() or inlet_past_outlet.all():
            edge = intervals.edges[crossed][0 if utility.is_hot else -1] if crossed.any() else sign * -np.inf
            culprits = served[sign * intervals.target[served] >= sign * edge].tolist() or served.tolist()
            start, end = (
                _degrees(measures, each) for each in (utility.supply_temperature, utility.target_temperature)
            )
            yield Problem(
                f"{utility.name} is counted at {start}, but on its way to {end} it would cross the "
                f"temperature of {_names(intervals, culprits)}. Bring its target closer to its supply "
                "temperature, or add another utility.",
                (utility.id, *(intervals.streams[each].id for each in culprits)),
                "warning",
            )


def _names(intervals: Intervals, streams: Sequence[int]) -> str:
    return listed(intervals.streams[each].name for each in streams)


def _power(measures: Measures, value: float) -> str:
    return measures.quantity(value, "{power}")


def _degrees(measures: Measures, value: float) -> str:
    return measures.quantity(value, "{temperature}")
