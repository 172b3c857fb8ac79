"""Puts the two questions about a level to CP-SAT: is there a design, and how few floors can it climb?"""

import math
from collections.abc import Callable

from ullage.solving.budget import Budget
from ullage.solving.engines.cp import CpAnswer, ValueOf, solve_cp
from ullage.solving.running.run import Run
from ullage.studies.allocation.levels.ladder import Level
from ullage.studies.allocation.levels.model import LEAN_SEARCH, LevelModel
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design, rank
from ullage.studies.allocation.shortlist import Shortlist

# In CP-SAT's deterministic time, so that what is settled at the first try does not depend on the machine.
_EFFORT_FOR_A_DESIGN = 1.0
_EFFORT_FOR_FLOORS = 8.0


class LevelSolver:
    """Every design that it meets goes to the shortlist, after which `polish` may improve on it.

    A question may be left open (None). `stalls` says how often it has been, and earns it more effort.
    """

    def __init__(
        self, problem: AllocationProblem, shortlist: Shortlist, run: Run, polish: Callable[[], None]
    ) -> None:
        self.budget: Budget = run
        self._problem = problem
        self._shortlist = shortlist
        self._run = run
        self.polish = polish

    def relaxation(self, level: Level, max_units: int) -> LevelModel | None:
        """The model without its lines, or None if that already has no design."""
        self.budget.check()
        choices = level.choices(max_units)
        if choices is None:
            return None
        model = LevelModel(self._problem, choices, max_units, self.budget)
        model.fill_some_unit(level.scale)
        answer = solve_cp(
            model.cp,
            self.budget,
            linearization_level=2,
            max_deterministic_time=_EFFORT_FOR_A_DESIGN,
            **LEAN_SEARCH,
        )
        return None if answer.status == "infeasible" else model

    def exists(self, level: Level, max_units: int, stalls: int = 0) -> bool | None:
        model = self.relaxation(level, max_units)
        if model is None:
            return False
        model.follow_lines()
        status = self._solve(model, _EFFORT_FOR_A_DESIGN, stalls).status
        return None if status == "unknown" else status != "infeasible"

    def fewest_floors(
        self, level: Level, units: int, span: tuple[float, float], excluded: list[Design], stalls: int
    ) -> float | None:
        """The fewest floors within the half-open span with exactly so many units, or the span's end."""
        least, too_many = span
        model = self.relaxation(level, units)
        if model is None:
            return math.inf
        model.cp.add(model.units == units)
        model.follow_lines()
        for design in excluded:
            model.exclude(design)
        floors = model.floors()
        model.cp.minimize(floors)
        if least:
            model.cp.add(floors >= int(least))
        if too_many < math.inf:
            model.cp.add(floors < int(too_many))
        answer = self._solve(model, _EFFORT_FOR_FLOORS, stalls)
        return {"optimal": round(answer.objective or 0), "infeasible": too_many}.get(answer.status)

    def _solve(self, model: LevelModel, effort: float, stalls: int) -> CpAnswer:
        """Most models take one core a moment. One that has proved hard gets every core and presolving."""

        def keep(value: ValueOf) -> None:
            design = model.design(value)
            self._shortlist.add(design, rank(self._problem, design))

        self.budget.check()
        workers = self._run.threads if stalls else 1
        answer = solve_cp(
            model.cp,
            self.budget,
            workers=workers,
            seed=self._run.seed + stalls,
            on_solution=keep,
            max_deterministic_time=effort * workers * 4**stalls,
            **({} if stalls else LEAN_SEARCH),
        )
        if answer.objective is not None:
            self.polish()
        return answer
