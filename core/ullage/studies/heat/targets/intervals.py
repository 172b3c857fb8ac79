"""The streams on a common scale of shifted temperature, cut into intervals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ullage.plant.heat_stream import HeatStream
from ullage.solving.kernels.arrays import Flags, Floats
from ullage.solving.study import Inputs
from ullage.studies.heat.data import HeatStudy, streams_in_use


@dataclass(frozen=True, eq=False)
class Intervals:
    """Hot streams and utilities come first. A utility is a load of 1 at its supply temperature."""

    streams: tuple[HeatStream, ...]
    shifts: Floats
    supply: Floats
    target: Floats
    forbidden: frozenset[tuple[int, int]]
    required: dict[tuple[int, int], float]

    @cached_property
    def is_hot(self) -> Flags:
        return np.array([stream.is_hot for stream in self.streams])

    @cached_property
    def is_utility(self) -> Flags:
        return np.array([stream.is_utility for stream in self.streams])

    @cached_property
    def signs(self) -> Floats:
        return np.where(self.is_hot, 1.0, -1.0)

    @cached_property
    def duties(self) -> Floats:
        """0 for a utility."""
        return np.array([0.0 if stream.is_utility else stream.load for stream in self.streams])

    @cached_property
    def edges(self) -> Floats:
        """The bounds of the intervals, from the top.

        Only a supply temperature can be a pinch, so the targets need no bounds of their own. A temperature
        comes twice where heat can pass at just that temperature, as from a vapour to a boiling liquid.
        """
        flat = self.supply == self.target
        ends = np.concatenate([self.supply, self.target])
        extremes = [ends.min(), ends.max()]
        twice = np.union1d(
            np.intersect1d(self.supply[flat & self.is_hot], self.supply[flat & ~self.is_hot]), extremes
        )
        return np.sort(np.concatenate([np.union1d(self.supply, extremes), twice]))[::-1]

    def shares_above(self, edges: Floats) -> Floats:
        """[stream, edge]: how much of each stream lies above each of some falling temperatures.

        A vapour that condenses at an edge lies below it and a boiling liquid above, unless the edge comes
        twice: then both lie between the two.
        """
        top, span = np.maximum(self.supply, self.target)[:, None], np.abs(self.supply - self.target)[:, None]
        sloped = np.clip((top - edges) / np.where(span > 0, span, 1.0), 0.0, 1.0)
        repeats = edges[1:] == edges[:-1]
        counted = np.where(self.is_hot[:, None], np.append(False, repeats), ~np.append(repeats, False))
        return np.asarray(np.where(span > 0, sloped, (top > edges) | ((top == edges) & counted)))

    @cached_property
    def shares(self) -> Floats:
        return self.shares_above(self.edges)

    @cached_property
    def surplus(self) -> Floats:
        """[edge]: the heat that process streams give above it, less what they take."""
        return np.asarray((self.signs * self.duties) @ self.shares)

    @cached_property
    def allowed(self) -> Flags:
        """[hot, cold], both numbered as streams."""
        allowed = np.outer(self.is_hot, ~self.is_hot) & ~np.outer(self.is_utility, self.is_utility)
        for pair in self.forbidden:
            allowed[pair] = False
        return allowed


def cut_into_intervals(inputs: Inputs[HeatStudy], approach: float | None = None) -> Intervals:
    """At the study's minimum approach, or at another, with the streams' own shifts scaled to suit."""
    study = inputs.study
    streams = tuple(sorted(streams_in_use(inputs.plant), key=lambda stream: not stream.is_hot))
    approach = study.minimum_approach if approach is None else approach
    stretch = approach / study.minimum_approach if study.minimum_approach else 1.0
    shifts = [
        approach / 2 if each.temperature_shift is None else each.temperature_shift * stretch
        for each in streams
    ]
    ends = {}
    for index, (stream, shift) in enumerate(zip(streams, shifts, strict=True)):
        if (supply := stream.supply_temperature) is not None:
            target = (
                supply
                if stream.is_utility or stream.target_temperature is None
                else stream.target_temperature
            )
            # Rounded, so that temperatures that are equal on paper are equal here.
            ends[index] = [
                round(end - shift if stream.is_hot else end + shift, 9) for end in (supply, target)
            ]
    highest, lowest = max(map(max, ends.values())), min(map(min, ends.values()))
    table = np.array(
        [ends.get(index, [highest if each.is_hot else lowest] * 2) for index, each in enumerate(streams)]
    )

    number = {stream.id: index for index, stream in enumerate(streams)}
    forbidden, required = set(), dict[tuple[int, int], float]()
    for rule in study.match_rules:
        if rule.hot in number and rule.cold in number:
            hot, cold = pair = number[rule.hot], number[rule.cold]
            if rule.rule == "forbid":
                forbidden.add(pair)
            else:
                required[pair] = max(required.get(pair, 0.0), rule.least_duty(streams[hot], streams[cold]))
    return Intervals(streams, np.array(shifts), table[:, 0], table[:, 1], frozenset(forbidden), required)
