"""A bound on every plan that can be scheduled: the plan, tied to totals that any schedule must keep."""

from ortools.math_opt.python import mathopt
from ortools.math_opt.python.mathopt import fast_sum

from ullage.plant.problems import Problem
from ullage.solving.budget import Budget
from ullage.studies.crude.relaxation import Relaxation
from ullage.studies.planning.problem.network import SMALL
from ullage.studies.planning.proof.bounding import bound_note, solve_exactly, solve_relaxed
from ullage.studies.planning.search.causes import shortfalls
from ullage.studies.planning.search.descent import Descent
from ullage.studies.refinery.decomposition.sides import PlanSide, by_link
from ullage.studies.refinery.search.incumbent import Incumbent

UNSOLD = Problem(
    "No feeds that the tank farm can deliver can all be sold within the demands and specifications. "
    "Add an outlet for what is off specification, raise a demand, or lower the CDUs' least rates."
)


class Totals:
    def __init__(self, incumbent: Incumbent, budget: Budget) -> None:
        self._incumbent, refinery = incumbent, incumbent.refinery
        self._plan = plan = PlanSide(refinery, budget, mathopt.Model())
        farm = Relaxation(refinery.site, budget, elastic=False)
        columns = farm.lp.add_to(plan.model)
        fed = {
            tank: {
                crude: fast_sum(columns[flow[crude][0]] for flow in farm.fed[tank])
                for crude in refinery.site.crudes_in[tank]
            }
            for tank in refinery.chargers
        }
        self._links = plan.tie_to(by_link(refinery, fed))
        costs = zip(farm.lp.gains, columns, strict=True)
        self._worth = plan.worth + fast_sum(gain * column for gain, column in costs if gain)
        plan.model.maximize(self._worth)

    def relax(self, budget: Budget) -> bool:
        """Report the linear bound, with its prices. False if there is proven to be no plan."""
        incumbent, scale = self._incumbent, self._incumbent.refinery.site.scale
        answer = solve_relaxed(self._plan.model, budget)
        if answer.status == "optimal" and answer.objective is not None and answer.details:
            incumbent.bound(answer.objective * scale.objective)
            margins = {link: answer.details.dual_values(row) for link, row in self._links.items()}
            costs = incumbent.refinery.costs
            incumbent.note_prices(
                {link: costs[link] + margins[link] * scale.objective / scale.amount for link in costs}
            )
        return answer.status != "infeasible" or self._give_up()

    def tighten(self, budget: Budget) -> bool:
        """The same with exact pools. Batches may each fill a pool differently, so for them it would not hold."""
        incumbent, network = self._incumbent, self._incumbent.refinery.network
        linear = network.is_linear and not network.has_switches
        if linear or incumbent.refinery.by_batch or network.path_count > SMALL:
            return True
        self._plan.make_exact()
        if incumbent.best:
            self._plan.model.add_linear_constraint(
                self._worth >= incumbent.worth - 1e-4 * abs(incumbent.worth)
            )
        answer = solve_exactly(self._plan, budget, incumbent.run.seed)
        if answer.bound is not None:
            incumbent.bound(answer.bound * incumbent.refinery.site.scale.objective)
        return answer.status != "infeasible" or network.conversions.varies or self._give_up()

    def _give_up(self) -> bool:
        run, refinery = self._incumbent.run, self._incumbent.refinery
        if run.objective is not None:
            return True
        causes = Relaxation(refinery.site, run, elastic=True).causes(run.inputs.measures)
        if not causes:
            found = shortfalls(Descent(refinery.network, run), refinery.halves.planning)
            causes = [cause for cause in found if cause.about] or [UNSOLD]
        (run.explain if bound_note(refinery.network) else run.prove_infeasible)(causes)
        run.cancel()
        return False
