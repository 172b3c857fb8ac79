"""The report of a result, as HTML that both a browser and Qt's rich text can lay out."""

import hashlib
import json
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from ullage.plant.columns import columns
from ullage.project.format import to_data
from ullage.project.model import Project
from ullage.project.text.cells import Cells
from ullage.project.text.dates import date_text
from ullage.solving.reports.report import ResultTable
from ullage.solving.result import Result
from ullage.solving.schedules.desk import ScheduledStudy
from ullage.solving.wording.summary import (
    cell_text,
    figure_text,
    gap_text,
    heading_text,
    headline,
    objective_text,
)
from ullage.tables.exporting.instructions import daily_instructions
from ullage.version import __version__
from ullage_resources import ROOT

_MOST_ROWS = 2000


@dataclass(frozen=True)
class Illustration:
    title: str
    source: str
    """What the `src` of its image is to be."""
    width: int = 0
    height: int = 0
    """Its size on paper. A browser fits it to the window instead."""


def report_html(
    project: Project, result: Result, name: str, pictures: Sequence[Illustration], for_paper: bool = False
) -> str:
    """`name` is the project's file, or "example:NAME"."""
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ROOT / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    inputs, verdict, report = result.inputs, result.verdict, result.report
    measures = inputs.measures
    # The tasks of a design only illustrate it.
    is_for_operators = isinstance(inputs.study, ScheduledStudy)
    return templates.get_template("report.html").render(
        for_paper=for_paper,
        title=inputs.study.name + (f": {project.scenario_name}" if project.scenario else ""),
        name=name,
        written=date_text(datetime.now().replace(second=0, microsecond=0)),
        notes=project.notes.splitlines(),
        headline=headline(result),
        is_sound=result.status in ("optimal", "feasible"),
        is_current=project.is_current(result),
        has_plan=verdict is not None,
        figures=_figures(result),
        bound=_bound(result),
        violations=[
            ("" if each.time is None else measures.moment(each.time), each.message)
            for each in (verdict.violations if verdict else ())
        ],
        causes=[cause.message for cause in result.log.causes],
        pictures=pictures,
        chart_titles={chart.title for chart in report.charts},
        days=daily_instructions(measures, report) if is_for_operators else [],
        has_dates=measures.start is not None,
        has_sources=any(task.source for task in report.tasks),
        has_amounts=any(task.amount is not None for task in report.tasks),
        amount_unit=measures.amount,
        rate_unit=measures.unit("{amount}/{time}"),
        tables=[_table(result, table) for table in report.tables if table.rows],
        run=_run_facts(result),
        command="" if result.by_hand else repeat_command(project, result, name),
    )


def _figures(result: Result) -> list[tuple[str, str]]:
    if result.verdict is None:
        return []
    found = [(result.inputs.study.goal().title, objective_text(result, result.objective))]
    found += [(each.title, figure_text(result.inputs.measures, each)) for each in result.report.figures]
    return found


def _bound(result: Result) -> str:
    if result.bound is None or result.status == "optimal":
        return ""
    bound = f"{objective_text(result, result.bound)} {result.log.bound_note}".strip()
    return f"No plan can beat {bound} (gap {gap_text(result)})."


def _table(result: Result, table: ResultTable) -> dict[str, Any]:
    measures, rows = result.inputs.measures, table.rows[:_MOST_ROWS]
    headings = [heading_text(measures, each) for each in table.headings]
    texts = [[cell_text(measures, each, row.get(each.key)) for each in table.headings] for row in rows]
    # A heading may wrap, and so may a long text.
    needs = [
        3 + max(min(34, max(map(len, cells))), *(1.4 * len(word) for word in heading.split() or [""]))
        for heading, *cells in zip(headings, *texts, strict=True)
    ]
    return {
        "title": table.title,
        "headings": headings,
        "shares": [round(100 * need / sum(needs), 1) for need in needs],
        "sides": [
            "right"
            if any(
                type(row.get(each.key)) is not bool and isinstance(row.get(each.key), int | float)
                for row in rows
            )
            else "left"
            for each in table.headings
        ],
        "rows": texts,
        "more": len(table.rows) - len(rows),
    }


def _run_facts(result: Result) -> list[tuple[str, str]]:
    inputs, log, run = result.inputs, result.log, result.inputs.study.run
    cells = Cells(Project(measures=inputs.measures, plant=inputs.plant, studies=(inputs.study,)))
    facts = [
        ("Ullage version", __version__),
        ("Method", log.method),
        ("Seed", str(log.seed)),
        ("Time limit", f"{run.time_limit:g} s"),
        ("Run time", f"{log.seconds:.1f} s ({log.ending})"),
        ("Threads", str(run.threads or "all cores")),
        *((f"Option {key}", str(value)) for key, value in run.options.items()),
    ]
    for column in columns(type(inputs.study)):
        text, unit = cells.text(column, getattr(inputs.study, column.name)), inputs.measures.unit(column.unit)
        if text and column.name != "name" and not column.hidden:
            facts.append((f"{column.title} ({unit})" if unit else column.title, text))
    asked = to_data([inputs.measures, inputs.plant, inputs.study.but(name="", run={})])
    digest = hashlib.sha256(json.dumps(asked, sort_keys=True).encode()).hexdigest()
    return [*facts, ("Fingerprint of the inputs", digest[:12])]


def repeat_command(project: Project, result: Result, name: str) -> str:
    study, log = result.inputs.study, result.log
    words = ["ullage", "solve", name, "--study", study.name, "--method", log.method, "--seed", str(log.seed)]
    words += ["--scenario", project.scenario_name] if project.scenario else []
    words += ["--time-limit", f"{study.run.time_limit:g}"]
    words += ["--threads", str(study.run.threads)] if study.run.threads else []
    words += [word for key, value in study.run.options.items() for word in ("--option", f"{key}={value}")]
    # Double quotes suit every shell, unless the word holds something that they do not protect.
    return " ".join(
        word if shlex.quote(word) == word else shlex.quote(word) if set(word) & set('"$`\\!') else f'"{word}"'
        for word in words
    )
