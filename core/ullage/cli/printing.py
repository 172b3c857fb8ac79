"""Problems and results for a person at a terminal."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import typer
from rich import box
from rich.table import Table
from rich.text import Text

from ullage.cli.streams import console_on
from ullage.plant.problems import Problem
from ullage.project.files import save_with_remark
from ullage.project.model import Project
from ullage.solving.result import Result, finding_json
from ullage.solving.wording.summary import (
    cell_text,
    figure_text,
    gap_text,
    heading_text,
    headline,
    objective_text,
    result_tables,
)


def problems_json(project: Project, problems: Sequence[Problem]) -> dict[str, Any]:
    return {
        "problems": [finding_json(problem, project.rows.get) for problem in problems if problem.blocks],
        "warnings": [finding_json(problem, project.rows.get) for problem in problems if not problem.blocks],
    }


def print_problems(problems: Sequence[Problem]) -> None:
    for problem in problems:
        print(f"{'Problem' if problem.blocks else 'Warning'}: {problem.message}")
    if not problems:
        print("No problems found.")


def print_result(result: Result) -> None:
    log, measures = result.log, result.inputs.measures
    print(
        f"{result.inputs.study.name}: {headline(result)} ({result.status}; {log.method}, {log.seconds:.1f} s)"
    )
    if result.verdict:
        print(f"{result.inputs.study.goal().title}: {objective_text(result, result.objective)}")
        for shown in result.report.figures:
            print(f"  {shown.title}: {figure_text(measures, shown)}")
        if result.bound is not None:
            bound = f"{objective_text(result, result.bound)} {log.bound_note}".strip()
            print(f"Bound: {bound} (gap {gap_text(result)})")
        for violation in result.verdict.violations:
            print(f"Violation: {violation.message}")
    for cause in log.causes:
        print(cause.message)
    if log.ending == "failed" and not log.causes:
        print(log.activity)
    console = console_on(sys.stdout)
    for listed in result_tables(result.report):
        table = Table(title=Text(listed.title), title_justify="left", box=box.SIMPLE_HEAD)
        for heading in listed.headings:
            numeric = any(isinstance(row.get(heading.key), int | float) for row in listed.rows)
            table.add_column(
                Text(heading_text(measures, heading)), justify="right" if numeric else "left", overflow="fold"
            )
        for row in listed.rows:
            table.add_row(*(Text(cell_text(measures, each, row.get(each.key))) for each in listed.headings))
        console.print()
        console.print(table)


def save_and_remark(project: Project, path: str | Path) -> None:
    if remark := save_with_remark(project, Path(path)):
        print(f"Warning: {remark}", file=sys.stderr)


def with_plan(result: Result) -> Result:
    """For a command that needs a plan. If there is none, it says why and exits with 1."""
    if result.plan is None:
        causes = (cause.message for cause in result.log.causes)
        print(f"{result.inputs.study.name} has no plan.", *causes, file=sys.stderr)
        raise typer.Exit(1)
    return result
