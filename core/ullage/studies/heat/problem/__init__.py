"""What the methods work on: the streams with their utility loads fixed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ullage.solving.kernels.arrays import Floats, Ints
from ullage.solving.running.run import Run
from ullage.solving.study import Inputs
from ullage.studies.heat.data import HeatPlan, HeatStudy, Match
from ullage.studies.heat.problem.cascade import Cascade, Pair
from ullage.studies.heat.targets import find_targets
from ullage.studies.heat.targets.intervals import Intervals, cut_into_intervals
from ullage.studies.heat.targets.reach import obstacles

_DIGITS = 13
"""Heat is counted in units of a power of ten, so that figures as people type them balance exactly."""


def build(inputs: Inputs[HeatStudy]) -> Intervals:
    return cut_into_intervals(inputs)


@dataclass(frozen=True, eq=False)
class Matching:
    """Streams are numbered as in the cascades, which leave out the utilities that have no load."""

    ids: list[str]
    is_utility: list[bool]
    edges: list[float]
    units_per_duty: float
    whole: Cascade
    """The problem as stated: bounds and proofs rest on this one."""
    reserved: dict[Pair, Ints]
    """One way to give each required match its least duty."""
    rest: Cascade
    """What is left after that, which makes it a pure flow problem."""

    def plan(self, heat: Mapping[Pair, Ints | Floats]) -> HeatPlan:
        """From the heat on each pair in each interval."""
        matches = []
        for (hot, cold), profile in sorted(heat.items()):
            portions = tuple(
                (self.edges[t], self.edges[t + 1], float(profile[t]) / self.units_per_duty)
                for t in np.flatnonzero(profile > 0).tolist()
            )
            if portions:
                matches.append(Match(hot=self.ids[hot], cold=self.ids[cold], portions=portions))
        return HeatPlan(matches=tuple(matches))

    def plan_from_rest(self, heat: Mapping[Pair, Ints]) -> HeatPlan:
        return self.plan(
            {**heat} | {pair: heat.get(pair, 0) + least for pair, least in self.reserved.items()}
        )


def fix_utilities(intervals: Intervals, run: Run) -> Matching | None:
    """The first step of every method. None, with the causes reported, if no network exists."""
    targets = find_targets(intervals, run)
    if not targets.feasible:
        run.prove_infeasible(obstacles(run.inputs.measures, intervals, targets))
        return None
    duties = intervals.duties + targets.loads
    used = np.flatnonzero(duties)
    number = {stream: place for place, stream in enumerate(used.tolist())}
    scale = 10.0 ** (_DIGITS - math.ceil(math.log10(duties.sum())))

    def whole_units(running_total: Floats) -> Ints:
        return np.diff(np.rint(running_total * scale), prepend=0).astype(np.int64)

    heat = whole_units(duties[used, None] * intervals.shares[used, 1:])
    hot_count, allowed = int(intervals.is_hot[used].sum()), intervals.allowed[np.ix_(used, used)]
    required, reserved, rest = np.zeros_like(allowed), {}, heat.copy()
    for (giver, taker), profile in targets.reserved.items():
        hot, cold = number[giver], number[taker]
        required[hot, cold] = True
        reserved[hot, cold] = least = whole_units(profile.cumsum())
        rest[cold] = np.maximum(rest[cold] - least, 0)
        # The hot stream gives up the coldest heat that will do.
        left = np.minimum.accumulate((rest[hot] - least).cumsum()[::-1])[::-1]
        rest[hot] = np.diff(np.maximum(left, 0), prepend=0)
    tolerance = int(1e-10 * duties.sum() * scale) + 4 * len(used)
    return Matching(
        ids=[intervals.streams[each].id for each in used],
        is_utility=intervals.is_utility[used].tolist(),
        edges=intervals.edges.tolist(),
        units_per_duty=scale,
        whole=Cascade(heat, hot_count, allowed, required, tolerance),
        reserved=reserved,
        rest=Cascade(rest, hot_count, allowed, required, tolerance),
    )
