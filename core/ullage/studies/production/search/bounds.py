"""What the totals say: a guide for the dispatcher, a bound, or that there is no plan and why."""

from collections.abc import Iterable
from itertools import islice

from ullage.plant.problems import Problem
from ullage.solving.budget import Budget
from ullage.studies.production.search.incumbent import Incumbent
from ullage.studies.production.timetable.totals import Guide, Totals

_MOST_CAUSES = 6
_MOST_NODES = 2000


def guide_for(incumbent: Incumbent, budget: Budget) -> Guide | None:
    """Where the limits cannot be kept as they stand, the totals that come nearest."""
    for relaxed, elastic in ((False, False), (True, False), (False, True)):
        totals = Totals(incumbent.problem, budget, relaxed, elastic)
        if values := totals.program.solve(budget).values:
            return totals.guide(values)
    return None


def bound_by_totals(incumbent: Incumbent, budget: Budget, whole_batches: bool = False) -> None:
    def model(elastic: bool) -> Totals:
        totals = Totals(incumbent.problem, budget, relaxed=True, elastic=elastic)
        if whole_batches:
            totals.count_whole_batches()
        return totals

    outcome = model(elastic=False).program.solve(budget, nodes=_MOST_NODES)
    incumbent.bound(outcome.bound)
    if outcome.status == "infeasible":
        elastic = model(elastic=True)
        values = elastic.program.solve(budget, nodes=_MOST_NODES).values
        rule_out(incumbent, elastic.balances.breaches(values) if values else ())


def rule_out(incumbent: Incumbent, breaches: Iterable[Problem]) -> None:
    study = incumbent.problem.study
    remedies = "Lengthen the horizon, ask for less, or add stock or room" + ", or remove pins" * bool(
        study.pins
    )
    first = Problem(f"No plan keeps every limit. {remedies}.", (study.id,), "impossible")
    incumbent.rule_out([first, *islice(breaches, _MOST_CAUSES)])
