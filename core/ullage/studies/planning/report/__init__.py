"""What is shown of a plan: flows, recipes, qualities and the worth of each binding limit."""

from collections import defaultdict

from ullage.solving.reports.report import Figure, Report
from ullage.solving.study import Inputs
from ullage.studies.planning.checks import check
from ullage.studies.planning.data import Plan, PlanningStudy
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.problem.fitting import fit_network
from ullage.studies.planning.replay import PlanVerdict
from ullage.studies.planning.report.balances import Balances
from ullage.studies.planning.report.exhibits import Exhibits
from ullage.studies.planning.report.fit import fit_report

_ACCOUNTS = {
    "lines": "Line costs",
    "holding": "Holding costs",
    "distilling": "Distilling costs",
    "processing": "Running costs",
    "disposal": "Disposal costs",
}


def report(inputs: Inputs[PlanningStudy], plan: Plan, verdict: PlanVerdict) -> Report:
    shown, balances = Exhibits(inputs, plan, verdict), Balances(Drawing(inputs), plan, verdict)
    fit = fit_report(inputs, plan.network) if plan.network else Report()
    figures = [
        Figure(_ACCOUNTS.get(name, name.capitalize()), value if name == "sales" else -value, "{money}")
        for name, value in verdict.breakdown.items()
    ]
    if plan.feeds:
        figures.append(Figure("Distilled", sum(feed.amount for feed in plan.feeds), "{amount}"))
    carried: dict[str, float] = defaultdict(float)
    for (way, _), amount in verdict.ways.items():
        for line in way.line_ids:
            carried[line] += amount
    return Report(
        figures=[*figures, Figure("Sold", shown.sold, "{amount}"), *fit.figures],
        charts=[*shown.charts(), *balances.charts(), *fit.charts],
        tables=[*shown.tables(), *balances.tables(), *fit.tables],
        line_flows=dict(carried),
        badges=balances.badges(),
        used_lines=frozenset(id for id, amount in carried.items() if amount > 0),
    )


def preview(inputs: Inputs[PlanningStudy]) -> Report:
    """How well the network fits, before any plan rests on it."""
    if inputs.study.yields_from != "network" or not inputs.plant.cdu_runs:
        return Report()
    if any(problem.blocks for problem in check(inputs)) or not Drawing(inputs).cdus:
        return Report()
    return fit_report(inputs, fit_network(inputs.plant, inputs.study.hidden_nodes))
