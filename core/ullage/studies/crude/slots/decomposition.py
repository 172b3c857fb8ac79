"""The two steps of Mouret 2010, §3.4: a linear model finds a sequence, on which the exact one is solved."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from ortools.math_opt.python import mathopt

from ullage.errors import UllageError
from ullage.slots import Attempt, Execution, Representation, follow
from ullage.solving.budget import Budget
from ullage.solving.engines.math_opt import Solution, solve_math
from ullage.studies.crude.problem.site import NOTHING, Kind, Site
from ullage.studies.crude.problem.superstructure import count_operations
from ullage.studies.crude.search.appraisal import Schedule
from ullage.studies.crude.search.incumbent import Incumbent
from ullage.studies.crude.search.linearised import Leeway
from ullage.studies.crude.search.polish import solve_sequence
from ullage.studies.crude.search.stage import Stage
from ullage.studies.crude.slots.costs import Logistics
from ullage.studies.crude.slots.model import CrudeModel
from ullage.studies.crude.slots.sequencing import sequencing_rule

GAP = 1e-6
_MOST_TERMS = 3e6
_SHARE_FOR_CUTS = 0.1
_MOST_ROUNDS = 8
"""How often a model is solved, after a failed sequence or new McCormick cuts, before slots are added."""

_FREE_STARTS = (Representation.MOS, Representation.SOS)
"""The others owe their schedules to shared start times, which tidying would undo."""
TOO_LARGE = "This tank farm is too large for {method}. Use the method auto or rolling."


@dataclass(frozen=True)
class Found:
    """A solve of the linear model. A bound of None proves that nothing beats the cutoff."""

    bound: float | None
    worth: float | None = None
    values: Solution | None = None


def is_too_large(site: Site, slots: int) -> bool:
    size = count_operations(site)
    return size > 1500 or size * slots * (10 * len(site.traits) + 3 * slots + slots**2 / 3) > _MOST_TERMS


def refuse_if_too_large(site: Site, slots: int, method: str) -> None:
    if is_too_large(site, slots):
        raise UllageError(TOO_LARGE.format(method=f"{method} with {slots} priority slots"))


class Decomposition:
    """One slot model, whose every solution goes through the second step."""

    def __init__(
        self,
        incumbent: Incumbent,
        representation: Representation,
        slots: int,
        every_slot: bool,
        budget: Budget,
    ) -> None:
        self._incumbent, self._budget, site = incumbent, budget, incumbent.site
        self._tried: dict[tuple[tuple[int, int], ...], bool] = {}
        self.model = model = CrudeModel(site, slots, representation, budget)
        if representation is Representation.MOS:
            model.take_earliest_slots()
        if representation is Representation.SOS:
            rule = sequencing_rule(site, model.listed, model.graph)
            if rule is None:
                raise UllageError(TOO_LARGE.format(method="the sequencing rule of sos"))
            follow(model, rule)
        if every_slot:
            model.use_every_slot()
        self._logistics = Logistics(model)
        # The cutoff is this variable's bound: MathOpt cannot read the result of its own cutoff parameter.
        self._worth = model.milp.add_variable()
        model.require(self._worth == model.margin() - self._logistics.cost)
        model.milp.maximize(self._worth)

    def attempt(self, cutoff: float | None, cuts: bool) -> Attempt:
        """Solve, and again while the second step fails or McCormick cuts spoil the solution."""
        value, bound, lost = None, math.inf, -math.inf
        cutting = self._budget.part(_SHARE_FOR_CUTS * self._budget.seconds_left if cuts else 0.0)
        for _ in range(_MOST_ROUNDS):
            found = self.first_step(cutoff)
            bound = min(bound, max(lost, -math.inf if found.bound is None else found.bound))
            if found.values is None or found.worth is None:
                break
            sequence = self.model.executions(found.values)
            worked = self.second_step(found.values, again=True)
            value = found.worth if worked else value
            if self._budget.over:
                break
            if not worked:
                # A local method's failure proves nothing, so the bound must go on covering this sequence.
                lost = max(lost, found.worth)
                self.cut_off(sequence)
            elif cutting.over or not self._logistics.tighten(sequence, found.values):
                break
        return Attempt(None if value is None else min(value, bound), None if bound == -math.inf else bound)

    def first_step(self, cutoff: float | None, budget: Budget | None = None) -> Found:
        self._worth.lower_bound = -math.inf if cutoff is None else cutoff + GAP * max(1.0, abs(cutoff))
        answer = solve_math(
            self.model.milp,
            budget or self._budget,
            seed=self._incumbent.run.seed,
            gap=GAP / 10,
            on_solution=self.second_step,
            # On these models SCIP's cutting planes cost more time than they save.
            parameters=mathopt.SolveParameters(cuts=mathopt.Emphasis.OFF),
        )
        if answer.status == "infeasible":
            return Found(None)
        return Found(
            math.inf if answer.bound is None else answer.bound, answer.objective, answer.values or None
        )

    def second_step(self, values: Solution, again: bool = False) -> bool:
        """Whether the sequence has a schedule that keeps the mixing rules."""
        sequence = self.model.executions(values)
        key = tuple((each.slot, each.operation) for each in sequence)
        if again or key not in self._tried:
            schedule = self._solve_locally(sequence, values)
            self._tried[key] = self._tried.get(key, False) or bool(schedule and schedule.sound)
            if schedule and self.model.representation in _FREE_STARTS:
                self._incumbent.offer_tidied(schedule, self._incumbent.run)
            elif schedule:
                self._incumbent.offer(schedule)
        return self._tried[key]

    def exact_bound(self, sequence: Sequence[Execution], seconds: float) -> float | None:
        """Solve the second step globally. None proves that the sequence cannot beat the best schedule."""
        cutoff = self._incumbent.worth if self._incumbent.best else None
        with self.model.exact_on(sequence, self._logistics.exact_products(sequence)):
            found = self.first_step(cutoff, self._budget.part(seconds))
        if found.values:
            self.second_step(found.values, again=True)
        return found.bound

    def cut_off(self, sequence: Sequence[Execution]) -> None:
        self.model.require(self.model.departures_from(sequence) >= 1)

    def _solve_locally(self, sequence: Sequence[Execution], values: Solution) -> Schedule | None:
        model = self.model
        kept = [
            e
            for e in sequence
            if model.listed[e.operation].kind is not Kind.FEED or e.end - e.start > NOTHING
        ]
        leeway = Leeway()
        if model.representation is Representation.MOS_FST:
            leeway = Leeway(starts={position: each.start for position, each in enumerate(kept)})
        elif model.representation is Representation.MOS_SST:
            together = defaultdict(list)
            for position, each in enumerate(kept):
                together[each.slot].append(position)
            leeway = Leeway(together=list(together.values()))
        return solve_sequence(Stage.whole(model.site), model.steps(kept, values), self._budget, leeway)
