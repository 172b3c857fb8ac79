"""What a sweep or a test of risk has found so far, the same in the window and on the command line."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from ullage.plant.measures import Measures, figure
from ullage.solving.reports.charts import Bar, BarChart, Mark, Plot, Series
from ullage.solving.reports.report import Heading, ResultTable
from ullage.sweeps.points import Point
from ullage.sweeps.risk import Risk, Sample
from ullage.sweeps.sweep import Sweep

_BARS = 12


@dataclass(frozen=True)
class Findings:
    """The first table has a row for each run or sample."""

    headline: str
    chart: Plot | BarChart | None
    tables: Sequence[ResultTable]
    measures: Measures


def sweep_findings(sweep: Sweep, points: Sequence[Point]) -> Findings:
    points, goal, measures = (
        sorted(points, key=lambda point: point.value),
        sweep.study.goal(),
        sweep.project.measures,
    )
    title = sweep.quantity.title + ("" if sweep.change == "value" else ", change")
    unit = sweep.quantity.unit(sweep.change)
    parts = list(dict.fromkeys(key for point in points for key in point.breakdown))
    headings = [
        Heading("value", title, unit),
        Heading("status", "Status"),
        Heading("objective", goal.title, goal.unit),
        Heading("proven_bound", "Bound", goal.unit),
        Heading("seconds", "Run time", "s"),
        *(
            Heading(f"breakdown.{key}", key.replace("_", " ").capitalize())
            for key in parts
            if key != goal.key
        ),
        Heading("note", "Note"),
    ]
    rows = [
        {key: getattr(point, key) for key in ("value", "status", "objective", "seconds", "note")}
        | {"proven_bound": point.bound}
        | {f"breakdown.{key}": value for key, value in point.breakdown.items()}
        for point in points
    ]
    good = [point for point in points if point.keeps_rules]
    headline = (
        f"{len(points)} of {len(sweep.values)} runs ended; {len(good)} gave a plan that keeps every rule."
    )
    if good:
        best = (max if goal.sense == "max" else min)(good, key=lambda point: point.objective or 0.0)
        reached = measures.quantity(best.objective or 0.0, goal.unit, 7)
        headline += f" The best is {reached}, at {measures.quantity(best.value, unit)}."
    chart = _sweep_plot(sweep, points, title, unit) if points else None
    return Findings(headline, chart, [ResultTable("runs", "Runs", headings, rows)], measures)


def _sweep_plot(sweep: Sweep, points: list[Point], title: str, unit: str) -> Plot:
    """A value with no rule-keeping plan is a gap in the line, and a cross at the foot."""
    goal, x = sweep.study.goal(), [point.value for point in points]
    y = [
        point.objective if point.keeps_rules and point.objective is not None else math.nan for point in points
    ]
    foot = min((each for each in y if not math.isnan(each)), default=0.0)
    series = [Series("Best plan", x, y), Series("Run", x, y, "points")]
    if any(point.status == "feasible" and point.bound is not None for point in points):
        bounds = [math.nan if point.bound is None else point.bound for point in points]
        series.append(Series("Bound", x, bounds, colour="neutral"))
    return Plot(
        title=f"{goal.title} against {title}",
        unit=goal.unit,
        x_title=title,
        x_unit=unit,
        y_title=goal.title,
        series=series if any(point.keeps_rules for point in points) else [],
        marks=[
            Mark(point.value, foot, f"{point.status.capitalize()}. {point.note}", "violation")
            for point in points
            if not point.keeps_rules
        ],
    )


def risk_findings(risk: Risk, samples: Sequence[Sample]) -> Findings:
    goal, measures = risk.study.goal(), risk.project.measures
    broken = [sample for sample in samples if sample.breaks]
    share = 100 * len(broken) / max(len(samples), 1)
    headline = (
        f"{risk.hazard.title}: the plan breaks in {len(broken):,} of {len(samples):,} samples ({share:.3g}%)."
    )
    places = _places(broken, len(samples))
    if places.rows:
        headline += f" It most often breaks first at {places.rows[0]['where']}."
    if kept := [sample.objective for sample in samples if not sample.breaks]:
        mean, worst = fmean(kept), (min if goal.sense == "max" else max)(kept)
        headline += f" Where it holds: {goal.title.lower()} {measures.quantity(mean, goal.unit)}"
        headline += "." if math.isclose(mean, worst) else f" on average, {figure(worst)} at worst."
    bars = [Bar(row["where"], row["share"], "hot") for row in places.rows[:_BARS]]
    chart = BarChart(
        title="Where the plan breaks first", unit="% of samples", bars=[Bar("Holds", 100 - share), *bars]
    )
    return Findings(headline, chart if samples else None, [_samples(risk, samples), places], measures)


def _samples(risk: Risk, samples: Sequence[Sample]) -> ResultTable:
    goal, measures = risk.study.goal(), risk.project.measures
    headings = (
        Heading("sample", "Sample"),
        Heading("breaks", "Breaks"),
        Heading("objective", goal.title, goal.unit),
        Heading("where", "First at"),
        Heading("time", "When", "{time}", moment=True),
        Heading("message", "What breaks"),
        Heading("changes", f"Changes ({measures.unit(risk.hazard.unit)})".removesuffix(" ()")),
    )
    rows = [
        {
            "sample": number,
            "breaks": sample.breaks,
            "objective": None if sample.breaks else sample.objective,
            "where": sample.where,
            "time": sample.time,
            "message": sample.message,
            "changes": "; ".join(f"{name}: {amount:.4g}" for name, amount in sample.struck.items()),
        }
        for number, sample in enumerate(samples, 1)
    ]
    return ResultTable("samples", "Samples", headings, rows)


def _places(broken: list[Sample], count: int) -> ResultTable:
    by_place = defaultdict(list)
    for sample in broken:
        by_place[sample.where].append(sample)
    rows = []
    for where, samples in sorted(by_place.items(), key=lambda place: -len(place[1])):
        first = min(samples, key=lambda sample: math.inf if sample.time is None else sample.time)
        rows.append(
            {
                "where": where,
                "share": 100 * len(samples) / count,
                "time": first.time,
                "message": first.message,
            }
        )
    headings = (
        Heading("where", "Breaks first at"),
        Heading("share", "Samples", "%"),
        Heading("time", "Earliest", "{time}", moment=True),
        Heading("message", "For example"),
    )
    return ResultTable("places", "Where it breaks", headings, rows)
