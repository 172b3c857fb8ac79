"""The whole superstructure as one CP-SAT model, solved for each objective in turn.

The method `exact` would not do: it starts from a design, and leads its own search through many small models.
"""

from collections import defaultdict
from itertools import pairwise, product
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ullage.solving.engines.cp import ValueOf, solve_cp
from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.allocation.problem import AllocationProblem, Block
from ullage.studies.allocation.problem.design import Design, Group, rank
from ullage.studies.allocation.shortlist import Shortlist

_TICKS = 10**6  # to a kg/h

Place = dict[int, IntVar]  # whether each unit stands there


class _Size(NamedTuple):
    """All that a block's capacity and time depend on."""

    parallel: int
    series: int
    smallest: float

    def largest_scale(self, block: Block) -> float:
        return block.largest_scale(self.parallel * self.smallest)


def solve(problem: AllocationProblem, options: Options, run: Run) -> None:
    model, shortlist = _Superstructure(problem), Shortlist(problem, run)

    def offer(value: ValueOf) -> None:
        design = model.design(value)
        shortlist.add(design, rank(problem, design))

    for objective in (-model.throughput, model.units, model.floors):
        model.cp.minimize(objective)
        answer = solve_cp(model.cp, run, workers=run.threads, seed=run.seed, on_solution=offer)
        if answer.status != "optimal":
            return
        model.cp.add(objective == answer.value(objective))
    run.prove_optimal()


class _Superstructure:
    def __init__(self, problem: AllocationProblem) -> None:
        self.problem, self.cp = problem, CpModel()
        self._sizes: list[dict[_Size, IntVar]] = []
        self._places: list[list[Place]] = []
        self._climbs: list[LinearExpr] = []
        ends = [self._add_block(block) for block in problem.blocks]
        for senders, places in zip(ends, self._places[1:], strict=False):
            self._connect(senders, places[0])
        self.units = self._use_units_once()
        self.floors = LinearExpr.sum(self._climbs)
        self.throughput = self._limit_throughput()

    def design(self, value: ValueOf) -> Design:
        groups = ([[unit for unit in place if value(place[unit])] for place in each] for each in self._places)
        return tuple(
            Group.of(tuple(unit for units in group for unit in units), in_series=any(group[1:]))
            for group in groups
        )

    def _add_block(self, block: Block) -> Place:
        """Parallel units share the first place; units in series take one each. Returns who ends the block."""
        cp, volume = self.cp, self.problem.volume
        layouts = [(count, 1) for count in range(1, block.max_parallel + 1)]
        layouts += [(1, count) for count in range(2, block.max_series + 1)]
        volumes = sorted({volume[unit] for unit in block.eligible})
        sizes = {
            _Size(parallel, series, smallest): cp.new_bool_var("")
            for (parallel, series), smallest in product(layouts, volumes)
        }
        cp.add_exactly_one(sizes.values())
        *places, last = (
            {unit: cp.new_bool_var("") for unit in sorted(block.eligible)}
            for _ in range(block.max_series + 1)
        )
        for number, place in enumerate(places, start=1):
            wanted = (size.parallel * chosen for size, chosen in sizes.items() if size.series >= number)
            cp.add(sum(place.values()) == sum(wanted))
        picks = [pick for place in places for pick in place.items()]
        for size, chosen in sizes.items():
            cp.add_bool_and(~pick for unit, pick in picks if volume[unit] < size.smallest).only_enforce_if(
                chosen
            )
            cp.add_bool_or([~chosen, *(pick for unit, pick in picks if volume[unit] == size.smallest)])
            for unit, ends in last.items():
                cp.add(ends == places[size.series - 1][unit]).only_enforce_if(chosen)
        for forced in block.forced:
            cp.add_bool_or(pick for unit, pick in picks if unit == forced)
        for before, after in pairwise(places):
            self._connect(before, after)
        self._sizes.append(sizes)
        self._places.append(places)
        return last

    def _connect(self, senders: Place, receivers: Place) -> None:
        for (source, sends), (target, receives) in product(senders.items(), receivers.items()):
            if target not in self.problem.targets[source]:
                self.cp.add_bool_or(~sends, ~receives)
            elif floors := self.problem.climb(source, target):
                used = self.cp.new_bool_var("")
                self.cp.add_bool_or(~sends, ~receives, used)
                self._climbs.append(floors * used)

    def _use_units_once(self) -> LinearExpr:
        uses = defaultdict(list)
        for place in (place for places in self._places for place in places):
            for unit, pick in place.items():
                uses[unit].append(pick)
        for picks in uses.values():
            self.cp.add_at_most_one(picks)
        for forced in self.problem.forced:
            self.cp.add_bool_or(uses[forced])
        return LinearExpr.sum([pick for picks in uses.values() for pick in picks])

    def _limit_throughput(self) -> IntVar:
        """The scale is one that some block's size sets. At that scale, each block limits the throughput."""
        cp, problem = self.cp, self.problem
        blocks = list(zip(problem.blocks, self._sizes, strict=True))
        setters = defaultdict(list)
        for block, sizes in blocks:
            for size, chosen in sizes.items() if block.volume else ():
                setters[size.largest_scale(block)].append(chosen)
        scales = {scale: cp.new_bool_var("") for scale in sorted(setters)}
        cp.add_exactly_one(scales.values())
        throughput = cp.new_int_var(0, 2**40, "")

        def ticks(block: Block, size: _Size, scale: float) -> int:
            minutes = problem.block_minutes(block, scale, size.smallest, size.parallel, size.series)
            return round(_TICKS * problem.throughput(scale, minutes))

        for scale, taken in scales.items():
            cp.add_bool_or([~taken, *setters[scale]])
            for block, sizes in blocks:
                fitting = {
                    size: chosen for size, chosen in sizes.items() if size.largest_scale(block) >= scale
                }
                cp.add_bool_or([~taken, *fitting.values()])
                allowed = sum(ticks(block, size, scale) * chosen for size, chosen in fitting.items())
                cp.add(throughput <= allowed).only_enforce_if(taken)
        return throughput
