"""One study's results in the base case and in each scenario, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ullage.project.model import Project
from ullage.project.scenarios import describe_changes, in_scenario
from ullage.solving.reports.charts import Series, Track
from ullage.solving.reports.report import Heading, ResultTable
from ullage.solving.result import Result
from ullage.solving.wording.exhibits import summary_table
from ullage.solving.wording.summary import objective_text


@dataclass(frozen=True)
class Case:
    project: Project
    result: Result | None
    time_origin: float

    @property
    def name(self) -> str:
        return self.project.scenario_name

    @property
    def key(self) -> str:
        return self.project.scenario or "base"

    @property
    def is_current(self) -> bool:
        return self.result is not None and self.project.is_current(self.result)


def cases(project: Project, study_id: str) -> list[Case]:
    """The base case first."""
    base = in_scenario(project, None)
    projects = [(base, 0.0), *((in_scenario(base, each.id), each.time_origin) for each in base.scenarios)]
    return [Case(each, each.latest_result(study_id), origin) for each, origin in projects]


def figures_table(compared: Sequence[Case]) -> ResultTable:
    rows: dict[str, dict[str, str]] = {}
    base = compared[0].result
    for case in compared:
        result = case.result
        lines = [("Outcome", "Not run yet")]
        if result is not None:
            summary = summary_table(result.report, result.inputs.measures, result)
            lines = [(row["figure"], row["value"]) for row in summary.rows]
            lines[0] = (lines[0][0], lines[0][1] + ("" if case.is_current else " (out of date)"))
            known = base is not None and base is not result and None not in (base.objective, result.objective)
            gain = (result.objective or 0.0) - (base.objective or 0.0) if base else 0.0
            lines.insert(
                2, ("Against the base case", "+" * (gain > 0) + objective_text(result, gain) if known else "")
            )
        for title, text in lines:
            rows.setdefault(title, {"figure": title})[case.key] = text
    headings = [Heading("figure", "Figure"), *(Heading(case.key, case.name) for case in compared)]
    return ResultTable("comparison", "Figures", headings, list(rows.values()))


def changes_table(compared: Sequence[Case]) -> ResultTable:
    rows = [
        {"scenario": case.name, "change": line}
        for case in compared[1:]
        for line in describe_changes(case.project)
    ]
    headings = Heading("scenario", "Scenario"), Heading("change", "Change from the base case")
    return ResultTable("scenario_changes", "Changes", headings, rows)


def overlaid_tracks(compared: Sequence[Case]) -> list[Track]:
    """Each track with one line for each case: its total, on the base case's time."""
    tracks: dict[tuple[str, str | None, str], Track] = {}
    for case in compared:
        for track in case.result.report.tracks if case.result else ():
            layers = [each for each in track.series if each.style == "area"] or track.series[:1]
            if not layers:
                continue
            totals = [sum(values) for values in zip(*(each.y for each in layers), strict=True)]
            line = Series(case.name, [x + case.time_origin for x in layers[0].x], totals, colour=case.key)
            limits = [limit for limit in track.limits if len(set(limit.y)) == 1]
            held = tracks.setdefault(
                (track.group, track.equipment, track.title),
                replace(track, series=(), marks=(), limits=limits),
            )
            tracks[track.group, track.equipment, track.title] = replace(held, series=(*held.series, line))
    return list(tracks.values())
