"""A report's charts and tables, with those that every study has."""

from typing import Any

from ullage.plant.measures import Measures
from ullage.solving.reports.charts import Plot, Series, staircase
from ullage.solving.reports.report import Heading, Report, ResultTable
from ullage.solving.result import Result
from ullage.solving.wording.summary import figure_text, gap_text, headline, objective_text, result_tables


def exhibits(report: Report, measures: Measures, result: Result | None = None) -> list[Any]:
    """Without a result, the report is a preview."""
    found = [*report.charts, summary_table(report, measures, result), *result_tables(report)]
    if result is not None and result.log.progress:
        found.append(progress_plot(result))
    return [each for each in found if not isinstance(each, ResultTable) or each.rows]


def summary_table(report: Report, measures: Measures, result: Result | None = None) -> ResultTable:
    lines = [(each.title, figure_text(measures, each)) for each in report.figures]
    if result is not None:
        log = result.log
        lines[:0] = [
            ("Outcome", headline(result)),
            (result.inputs.study.goal().title, objective_text(result, result.objective)),
        ]
        if log.bound is not None:
            lines += [
                ("Bound", f"{objective_text(result, log.bound)} {log.bound_note}".strip()),
                ("Gap", gap_text(result)),
            ]
        if log.bound_note and log.proven_bound is not None:
            lines.append(("Bound on any plan", objective_text(result, log.proven_bound)))
        lines += [("Method", log.method), ("Seed", str(log.seed)), ("Run time", f"{log.seconds:.1f} s")]
    rows = [{"figure": title, "value": text} for title, text in lines]
    return ResultTable("summary", "Summary", (Heading("figure", "Figure"), Heading("value", "Value")), rows)


def progress_plot(result: Result) -> Plot:
    steps, goal = result.log.progress, result.inputs.study.goal()
    ends = [step.seconds for step in steps[1:]] + [result.log.seconds]
    times = [time for step, end in zip(steps, ends, strict=True) for time in (step.seconds, end)]

    series = [Series("Best plan", times, staircase([step.objective for step in steps]))]
    if any(step.bound is not None for step in steps):
        series.append(Series("Bound", times, staircase([step.bound for step in steps]), colour="neutral"))
    return Plot(
        title="Search progress",
        unit=goal.unit,
        series=series,
        x_title="Run time",
        x_unit="s",
        y_title=goal.title,
    )
