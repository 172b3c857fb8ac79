"""A result in plain words, the same in the window and on the command line."""

from typing import Any

from ullage.plant.measures import Measures, figure
from ullage.solving.reports.report import AMOUNT, END, START, Figure, Heading, Report, ResultTable
from ullage.solving.result import Result

_HEADLINES = {
    "optimal": "Best possible plan",
    "feasible": "Plan keeps every rule",
    "violated": "Plan breaks some limits",
    "infeasible": "No plan is possible",
    "unknown": "No plan found",
}
_TASK_HEADINGS = (
    START,
    END,
    Heading("source", "From"),
    Heading("resource", "Equipment"),
    Heading("label", "Task"),
    AMOUNT,
)


def headline(result: Result) -> str:
    if result.log.ending == "failed":
        return "The run failed"
    if result.by_hand:
        return "Plan by hand breaks rules" if result.status == "violated" else "Plan by hand keeps every rule"
    if result.status == "unknown" and result.log.ending == "running":
        return "Looking for a plan"
    return _HEADLINES[result.status]


def objective_text(result: Result, value: float | None) -> str:
    """A value of the objective, or a bound on it, with its unit."""
    if value is None:
        return "–"
    shown = round(value, 2) if abs(value) >= 10 else round(value, 5)
    return result.inputs.measures.quantity(shown, result.inputs.study.goal().unit, 9)


def gap_text(result: Result) -> str:
    return "–" if result.gap is None else f"{figure(round(100 * result.gap, 2))}%"


def figure_text(measures: Measures, shown: Figure) -> str:
    return shown.value if isinstance(shown.value, str) else measures.quantity(shown.value, shown.unit)


def heading_text(measures: Measures, heading: Heading) -> str:
    unit = "" if heading.moment and measures.start else measures.unit(heading.unit)
    return f"{heading.title} ({unit})" if unit else heading.title


def cell_text(measures: Measures, heading: Heading, value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    if isinstance(value, str):
        return value
    return measures.moment(value) if heading.moment and measures.start else figure(value, 5)


def result_tables(report: Report) -> list[ResultTable]:
    """The tasks in order of time, without the columns that none of them fills, then the study's tables."""
    headings = [
        each for each in _TASK_HEADINGS if any(getattr(task, each.key) is not None for task in report.tasks)
    ]
    tasks = sorted(report.tasks, key=lambda task: task.start)
    rows = [{each.key: getattr(task, each.key) for each in headings} for task in tasks]
    return [table for table in (ResultTable("tasks", "Tasks", headings, rows), *report.tables) if table.rows]
