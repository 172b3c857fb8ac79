"""Proves the objectives in order, one level of scale and cycle at a time."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ullage.solving.running.run import Run
from ullage.studies.allocation.data import ProofOptions
from ullage.studies.allocation.levels.ladder import Level, Scale, scales
from ullage.studies.allocation.levels.solver import LevelSolver
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Rank, exceeds
from ullage.studies.allocation.shortlist import LENGTH, Shortlist

# A recipe this long is sure to prove hard, and slow even to screen.
_MANY_BLOCKS = 30


@dataclass
class _Frontier:
    """How far the search for a faster design has come at one scale."""

    scale: Scale
    first_open: int = 0  # no design keeps any of the scale's cycles before this one
    screened: bool = False
    stride: int = 1
    stalls: int = 0

    @property
    def promise(self) -> float:
        cycles = self.scale.cycles
        return Level(self.scale, cycles[self.first_open]).throughput if self.first_open < len(cycles) else 0.0

    def open_levels(self, to_beat: float) -> list[Level]:
        levels = (Level(self.scale, cycle) for cycle in self.scale.cycles[self.first_open :])
        return [level for level in levels if exceeds(level.throughput, to_beat)]


class Prover:
    """Each step leaves what it finds on the shortlist, and raises `OutOfTime` unless it has its proof."""

    def __init__(self, problem: AllocationProblem, shortlist: Shortlist, solver: LevelSolver) -> None:
        self._problem = problem
        self._shortlist = shortlist
        self._solver = solver
        self._frontiers = []
        for value in scales(problem):
            solver.budget.check()
            self._frontiers.append(_Frontier(Scale(problem, value)))
        # For a level and a number of units: no design that is off the shortlist climbs fewer floors.
        self._least_floors: dict[tuple[Level, int], float] = {}

    def prove_throughput(
        self, on_bound: Callable[[float], None], on_stall: Callable[[list[Level]], None]
    ) -> None:
        """`on_stall` is given the levels that could still beat the best design, whenever one proves hard."""
        if len(self._problem.blocks) > _MANY_BLOCKS:
            on_stall([level for frontier in self._frontiers for level in frontier.open_levels(0.0)])
        for live, stalled in self._find_fastest(self._frontiers, len(self._problem.units)):
            best = self._shortlist.best[0][0].throughput
            on_bound(max((frontier.promise for frontier in live), default=best))
            if stalled:
                on_stall([level for frontier in live for level in frontier.open_levels(best)])

    def prove_leaner(self) -> None:
        """Find the most throughput with each smaller number of units."""
        frontiers = self._frontiers
        for max_units in range(self._shortlist.best[0][0].units - 1, len(self._problem.blocks) - 1, -1):
            # What is ruled out stays so with fewer units.
            frontiers = [_Frontier(each.scale, each.first_open) for each in frontiers]
            for _ in self._find_fastest(frontiers, max_units):
                pass

    def prove_places(self, count: int) -> None:
        """Make the first `count` designs of the shortlist the best that there are."""
        levels = [level for frontier in self._frontiers for level in frontier.open_levels(0.0)]
        all_units = len(self._problem.units)
        for level in sorted(levels, key=lambda level: -level.throughput):
            last = self._shortlist.place(count)
            if last and exceeds(last.throughput, level.throughput):
                return
            if self._solver.relaxation(level, all_units):
                for units in range(len(self._problem.blocks), all_units + 1):
                    self._exhaust(level, units, count)

    def _find_fastest(
        self, frontiers: list[_Frontier], max_units: int
    ) -> Iterator[tuple[list[_Frontier], bool]]:
        """Yields the frontiers that are still open after each step, and whether the step stalled."""
        while True:
            to_beat = self._shortlist.throughput_within(max_units)
            live = [frontier for frontier in frontiers if exceeds(frontier.promise, to_beat)]
            yield live, False
            if not live:
                return
            frontier = min(live, key=lambda each: (each.stalls, -each.promise))
            levels = frontier.open_levels(to_beat)
            if not frontier.screened:
                frontier.first_open += self._screen(levels, max_units)
                frontier.screened = True
                continue
            step = min(frontier.stride, len(levels))
            found = self._solver.exists(levels[step - 1], max_units, frontier.stalls)
            if found is None:
                # Come back with more effort once the other scales are done, and at the easiest cycle.
                frontier.stalls += 1
                frontier.stride = len(levels)
                yield live, True
            elif found:
                frontier.stride = (step + 1) // 2
            else:
                frontier.first_open += step
                frontier.stride = 2 * step

    def _screen(self, levels: list[Level], max_units: int) -> int:
        """How many of the first levels fail the quick tests. One that fails rules out every shorter cycle."""

        def passes(level: Level) -> bool:
            self._solver.budget.check()
            return level.choices(max_units) is not None

        return (
            bisect_left(levels, True, hi=len(levels) - 1, key=passes) if passes(levels[-1]) else len(levels)
        )

    def _exhaust(self, level: Level, units: int, count: int) -> None:
        """List every design of this level and size that belongs in the first `count` places."""
        key, stalls = (level, units), 0
        while self._could_enter(level, units, count):
            if key not in self._least_floors:
                # Without the floors the model is far smaller, and often shows that there is no design.
                self._least_floors[key] = math.inf if self._solver.exists(level, units) is False else 0
                continue
            last = self._shortlist.place(count)
            tied = last is not None and last.units == units and not exceeds(level.throughput, last.throughput)
            listed = [design for _, design in self._shortlist.best[:count]]
            span = (self._least_floors[key], last.floors if last and tied else math.inf)
            least = self._solver.fewest_floors(level, units, span, listed, stalls)
            if least is None:
                stalls += 1
            else:
                self._least_floors[key] = least

    def _could_enter(self, level: Level, units: int, count: int) -> bool:
        least, last = self._least_floors.get((level, units), 0), self._shortlist.place(count)
        return least < math.inf and (last is None or Rank(level.throughput, units, int(least)) < last)


_LEAST_RANKING_SECONDS = 5.0


def prove(
    problem: AllocationProblem,
    shortlist: Shortlist,
    solver: LevelSolver,
    options: ProofOptions,
    run: Run,
    on_stall: Callable[[list[Level]], None],
) -> None:
    prover = Prover(problem, shortlist, solver)
    run.say("Looking for more throughput")
    prover.prove_throughput(run.bound, on_stall)
    run.say("The throughput is the best possible. Looking for fewer units and floors")
    prover.prove_places(1)
    run.say("The best design is proven. Ranking the alternatives")
    seconds = options.ranking_seconds
    solver.budget = run.part(max(run.elapsed, _LEAST_RANKING_SECONDS) if seconds is None else seconds)
    try:
        prover.prove_leaner()
        shortlist.leaner_proven = True
        prover.prove_places(LENGTH)
        shortlist.runners_up_proven = True
    finally:
        # Claiming the proof ends the run, so it comes last. It holds however the ranking ended.
        shortlist.publish()
        run.prove_optimal()
