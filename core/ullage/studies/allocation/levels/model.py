"""The CP-SAT model of the designs at one batch scale that keep one cycle time."""

from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise, product
from typing import Any

from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from ullage.solving.budget import Budget
from ullage.studies.allocation.levels.arrangements import Arrangement, Choices
from ullage.studies.allocation.levels.ladder import Scale
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design, Group

Place = dict[int, IntVar]  # whether each unit stands there

# The models are narrowed before they are built, so presolving them costs more than it saves.
LEAN_SEARCH: dict[str, Any] = {"cp_model_presolve": False, "cp_model_probing_level": 0, "symmetry_level": 0}


class LevelModel:
    """Chooses an arrangement for each block and the units that fill it. It starts without the lines."""

    def __init__(self, problem: AllocationProblem, choices: Choices, max_units: int, budget: Budget) -> None:
        self.problem = problem
        self.cp = CpModel()
        self._budget = budget
        self._ways = [[self._arrange(way) for way in ways] for ways in choices]
        for ways in self._ways:
            self.cp.add_exactly_one(chosen for _, chosen, _ in ways)
        self.units = LinearExpr.sum([way.size * chosen for ways in self._ways for way, chosen, _ in ways])
        self.cp.add(self.units <= max_units)
        self._use_units_once()

    @cached_property
    def _first(self) -> list[Place]:
        return [self._merge([places[0] for _, _, places in ways]) for ways in self._ways]

    @cached_property
    def _last(self) -> list[Place]:
        return [self._merge([places[-1] for _, _, places in ways]) for ways in self._ways]

    def floors(self) -> LinearExpr:
        """The floors climbed, written as a flow along the lines, whose relaxation is tight."""
        climbs = []
        for index in range(len(self._ways) - 1):
            senders, receivers = ({way.parallel for way, _, _ in self._ways[i]} for i in (index, index + 1))
            climbs += self._flow(self._last[index], self._first[index + 1], senders, receivers)
        for ways in self._ways:
            for _, _, places in ways:
                for before, after in pairwise(places):
                    climbs += self._flow(before, after, {1}, {1})
        return LinearExpr.sum(climbs)

    def exclude(self, design: Design) -> None:
        picks = []
        for group, ways in zip(design, self._ways, strict=True):
            own = [
                places[position if group.in_series else 0].get(unit)
                for way, _, places in ways
                if (way.parallel, len(way.places)) == (group.parallel, group.series)
                for position, unit in enumerate(group.units)
            ]
            known = [pick for pick in own if pick is not None]
            if len(known) < len(group.units):
                return
            picks += known
        self.cp.add_bool_or(~pick for pick in picks)

    def design(self, holds: Callable[[IntVar], int]) -> Design:
        return tuple(
            Group.of(
                tuple(u for place in places for u, pick in place.items() if holds(pick)), len(places) > 1
            )
            for ways in self._ways
            for _, chosen, places in ways
            if holds(chosen)
        )

    def _arrange(self, way: Arrangement) -> tuple[Arrangement, IntVar, list[Place]]:
        self._budget.check()
        chosen = self.cp.new_bool_var("")
        places = [{unit: self.cp.new_bool_var("") for unit in sorted(units)} for units in way.places]
        for place in places:
            self.cp.add(LinearExpr.sum(list(place.values())) == way.parallel * chosen)
            if way.parallel > 1:
                self.cp.add_bool_and(~pick for pick in place.values()).only_enforce_if(~chosen)
        return way, chosen, places

    def _merge(self, places: list[Place]) -> Place:
        if len(places) == 1:
            return places[0]
        merged = {unit: self.cp.new_bool_var("") for unit in sorted(set().union(*places))}
        for unit, anywhere in merged.items():
            self.cp.add_exactly_one([~anywhere, *(place[unit] for place in places if unit in place)])
        return merged

    def _use_units_once(self) -> None:
        uses = defaultdict(list)
        for block, ways in zip(self.problem.blocks, self._ways, strict=True):
            own = [item for _, _, places in ways for place in places for item in place.items()]
            for unit, pick in own:
                uses[unit].append(pick)
            for forced in sorted(block.forced):
                self.cp.add_bool_or(pick for unit, pick in own if unit == forced)
        for picks in uses.values():
            self.cp.add_at_most_one(picks)
        for forced in sorted(self.problem.forced):
            self.cp.add_bool_or(uses[forced])

    def follow_lines(self) -> None:
        transfers = list(zip(self._last, self._first[1:], strict=False))
        transfers += [link for ways in self._ways for _, _, places in ways for link in pairwise(places)]
        for before, after in transfers:
            self._budget.check()
            for here, there, lines in (
                (before, after, self.problem.targets),
                (after, before, self.problem.sources),
            ):
                for unit, pick in here.items():
                    self.cp.add_bool_or([~pick, *(there[other] for other in there if other in lines[unit])])
        # Where either side is one unit, the clauses above already join it to every unit on the other.
        side_by_side = [[places[0] for way, _, places in ways if way.parallel > 1] for ways in self._ways]
        for senders, receivers in pairwise(side_by_side):
            for before, after in product(senders, receivers):
                self._budget.check()
                for unit, pick in before.items():
                    cut_off = [~after[other] for other in after if other not in self.problem.targets[unit]]
                    self.cp.add_bool_and(cut_off).only_enforce_if(pick)

    def fill_some_unit(self, scale: Scale) -> None:
        """The batch is as large as fits, even where a smaller one would save a drop and so be faster."""
        self.cp.add_bool_or(
            pick
            for block, ways in zip(self.problem.blocks, self._ways, strict=True)
            for way, _, places in ways
            for place in places
            for unit, pick in place.items()
            if scale.is_set_by(block, way.parallel, unit)
        )

    def _flow(self, before: Place, after: Place, senders: set[int], receivers: set[int]) -> list[LinearExpr]:
        """One variable for each line; `senders` and `receivers` are how many units either end may have."""
        leaving, entering, climbs = defaultdict(list), defaultdict(list), []
        for source, sends in before.items():
            self._budget.check()
            for target in sorted(self.problem.targets[source] & after.keys()):
                used = self.cp.new_bool_var("")
                leaving[source].append(used)
                entering[target].append(used)
                climbs.append(self.problem.climb(source, target) * used)
                if max(receivers) > 1:
                    self.cp.add_implication(used, sends)
                if max(senders) > 1:
                    self.cp.add_implication(used, after[target])
                if len(senders) > 1 and len(receivers) > 1:
                    self.cp.add_bool_or(used, ~sends, ~after[target])
        for place, lines, counts in (before, leaving, receivers), (after, entering, senders):
            for unit, pick in place.items():
                total = LinearExpr.sum(lines[unit])
                if len(counts) == 1:
                    self.cp.add(total == min(counts) * pick)
                else:
                    self.cp.add(total >= min(counts) * pick)
                    self.cp.add(total <= max(counts) * pick)
        return climbs
