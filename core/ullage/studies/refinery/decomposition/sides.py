"""Each side as a MathOpt model with its feeds by link, in the site's units."""

from collections import defaultdict
from collections.abc import Mapping

from ortools.math_opt.python import mathopt
from ortools.math_opt.python.mathopt import LinearBase, fast_sum

from ullage.errors import UllageError
from ullage.slots import Representation
from ullage.solving.budget import Budget
from ullage.solving.engines.math_opt import MathAnswer, Solution, solve_math
from ullage.studies.crude.problem.site import NOTHING, Kind, Step
from ullage.studies.crude.slots.costs import Logistics
from ullage.studies.crude.slots.decomposition import is_too_large
from ullage.studies.crude.slots.model import CrudeModel
from ullage.studies.crude.slots.search import refuse_if_beyond_slots
from ullage.studies.planning.proof.formulation import Formulation
from ullage.studies.refinery.problem import Link, Refinery

Feeds = dict[Link, LinearBase]


def by_link(refinery: Refinery, fed: Mapping[int, Mapping[int, LinearBase]]) -> Feeds:
    """From what each charging tank feeds of each crude."""
    parts = defaultdict(list)
    for tank, flow in fed.items():
        for crude, amount in flow.items():
            parts[Link(refinery.crudes[crude], refinery.blends[tank])].append(amount)
    return {link: fast_sum(parts[link]) for link in refinery.planned_feeds}


class PlanSide(Formulation):
    def __init__(self, refinery: Refinery, budget: Budget, linked_in: mathopt.Model | None = None) -> None:
        """`linked_in` is the model of a schedule to which this side will be tied."""
        network, scale = refinery.network, refinery.site.scale
        super().__init__(network if linked_in is None else refinery.linked(network), budget, linked_in)
        self.worth = self.profit * (network.money_scale / scale.objective)
        self.feeds: Feeds = {
            link: fast_sum(self.amounts[column] for column in columns) * (network.amount_scale / scale.amount)
            for link, columns in refinery.planned_feeds.items()
        }

    def tie_to(self, feeds: Feeds) -> dict[Link, mathopt.LinearConstraint]:
        return {
            link: self.model.add_linear_constraint(planned - feeds[link] == 0)
            for link, planned in self.feeds.items()
        }


class ScheduleSide:
    """The priority-slot model without the mixing equations."""

    def __init__(self, refinery: Refinery, slots: int, budget: Budget) -> None:
        refuse_if_beyond_slots(refinery.site, refinery.halves.inputs.study.run.method)
        if is_too_large(refinery.site, slots):
            raise UllageError(f"This tank farm is too large for {slots} priority slots. Use the method auto.")
        self.slots = CrudeModel(refinery.site, slots, Representation.MOS, budget)

        self.slots.take_earliest_slots()
        self.model = self.slots.milp
        self.cost = Logistics(self.slots).cost
        """Of the lines, and at most that of holding the crude."""
        self.feeds = by_link(refinery, {tank: self.slots.fed(tank) for tank in refinery.chargers})

    def solve(self, budget: Budget, seed: int, gap: float, hint: Solution | None = None) -> MathAnswer:
        parameters = mathopt.SolveParameters(cuts=mathopt.Emphasis.OFF)
        return solve_math(self.model, budget, seed=seed, gap=gap, hint=hint, parameters=parameters)

    def steps(self, values: Solution) -> list[Step]:
        steps = self.slots.steps(self.slots.executions(values), values)
        return [step for step in steps if step.kind is not Kind.FEED or step.end - step.start > NOTHING]


def amounts(feeds: Feeds, values: Solution) -> list[float]:
    return [mathopt.evaluate_expression(feed, values) for feed in feeds.values()]
