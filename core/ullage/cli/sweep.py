"""The command `ullage sweep`."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import ullage
from ullage.cli.arguments import AsJson, ScenarioName, Source, StudyName
from ullage.cli.printing import with_plan
from ullage.cli.sweep_output import follow
from ullage.cli.watching import ctrl_c_stops, progress_display
from ullage.errors import UllageError
from ullage.project.editing import revised
from ullage.project.model import Project
from ullage.project.scenarios import in_scenario
from ullage.project.text.numbers import read_number
from ullage.solving.result import Result
from ullage.solving.study import Study
from ullage.sweeps.findings import risk_findings, sweep_findings
from ullage.sweeps.hazards import Hazard, usual_hazards
from ullage.sweeps.quantities import (
    Change,
    find_quantity,
    quantities,
    row_subjects,
    study_subject,
    table_subjects,
)
from ullage.sweeps.risk import Risk
from ullage.sweeps.sweep import Sweep, spaced

_SECONDS_BETWEEN_WRITES = 2.0


def _option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


def sweep_command(
    source: Source,
    vary: Annotated[str | None, _option("NUMBER", "Solve again for each value of this number.")] = None,
    risk: Annotated[str | None, _option("NAME", "Replay the plan on samples of this risk or number.")] = None,
    show: Annotated[bool, typer.Option("--list", help="List the numbers and risks by name.")] = False,
    change: Annotated[Change | None, _option("HOW", "value (the default), add or percent.", "--as")] = None,
    first: Annotated[float | None, _option("X", "One end of the range.", "--from")] = None,
    last: Annotated[float | None, _option("X", "The other end.", "--to")] = None,
    steps: Annotated[int, _option("N", "How many values, ends included.")] = 5,
    values: Annotated[str | None, _option("X,Y,...", "The values, in place of a range.")] = None,
    samples: Annotated[int, _option("N", "For a risk: how many samples.")] = 200,
    chance: Annotated[float | None, _option("PERCENT", "For a risk: how often each row is struck.")] = None,
    study: StudyName = None,
    scenario: ScenarioName = None,
    method: Annotated[str | None, _option("NAME", "Usually auto.")] = None,
    time_limit: Annotated[float | None, _option("SECONDS", "For each run.")] = None,
    seed: Annotated[int | None, _option("N", "Starts the random choices.")] = None,
    threads: Annotated[int | None, _option("N", "For each run. By default the cores are shared out.")] = None,
    workers: Annotated[int | None, _option("N", "Runs at once. By default, one for each core.")] = None,
    cluster: Annotated[str, _option("ADDRESS", "Solve on this dask cluster, not on this computer.")] = "",
    out: Annotated[Path | None, _option("FILE", "Keep the table in this CSV, TSV or xlsx file.")] = None,
    as_json: AsJson = False,
) -> None:
    """Vary a number and solve again, or test a plan against a risk. Ctrl-C keeps what has ended."""
    project = in_scenario(ullage.load(source), scenario)
    chosen = project.study(study)
    given = {"method": method, "time_limit": time_limit, "seed": seed, "threads": threads}
    settings = {key: value for key, value in given.items() if value is not None}
    chosen = chosen.but(run=revised(chosen.run, **settings))
    if show:
        print("\n".join(_names(project, chosen)))
        return
    if bool(vary) == bool(risk):
        raise UllageError("Give either --vary NUMBER or --risk NAME. See the names with --list.")
    if out and out.suffix.lower() not in (".csv", ".tsv", ".xlsx"):
        raise UllageError(f"{out} must end in .csv, .tsv or .xlsx.")
    with ctrl_c_stops() as stop:
        if vary:
            quantity = find_quantity(project, chosen, vary)
            sweep = Sweep(project, chosen, quantity, change or "value", _values(values, first, last, steps))
            found = sweep.run(stop, workers, cluster)
            points = follow(
                found, len(sweep.values), lambda done: sweep_findings(sweep, done), stop, out, as_json, 0
            )
            succeeded = any(each.keeps_rules for each in points) and all(
                each.status != "failed" for each in points
            )
            raise typer.Exit(0 if succeeded else 1)
        hazard = _hazard(project, chosen, risk or "", change, first, last, chance)
        test = Risk(project, _present_plan(project, chosen, settings, stop), hazard, samples, chosen.run.seed)
        stop.clear()
        follow(
            test.run(),
            samples,
            lambda done: risk_findings(test, done),
            stop,
            out,
            as_json,
            _SECONDS_BETWEEN_WRITES,
        )


def _names(project: Project, study: Study) -> Iterator[str]:
    for hazard in usual_hazards(project, study):
        yield f"--risk {hazard.name}"
    tables = table_subjects(project, study)
    for subject in (
        study_subject(study),
        *tables,
        *(row for each in tables for row in row_subjects(project, each)),
    ):
        yield from (quantity.name for quantity in quantities(project, study, subject))


def _values(listed: str | None, first: float | None, last: float | None, steps: int) -> list[float]:
    if listed is not None and first is None and last is None:
        return [read_number(text) for text in listed.split(",")]
    if listed is not None or first is None or last is None:
        raise UllageError("Give either --from and --to, or --values.")
    return spaced(first, last, steps)


def _hazard(
    project: Project,
    study: Study,
    name: str,
    change: Change | None,
    first: float | None,
    last: float | None,
    chance: float | None,
) -> Hazard:
    usual = usual_hazards(project, study)
    hazard = next((each for each in usual if each.name == name.lower()), None)
    if hazard is None:
        if first is None or last is None:
            names = ", ".join(each.name for each in usual) or "it has none"
            raise UllageError(
                f'"{name}" is not a ready-made risk of this study ({names}). A number needs --from and --to.'
            )
        quantity = find_quantity(project, study, name)
        hazard = Hazard(quantity.title, (quantity,), "value", first, last)
    given: dict[str, Any] = {"change": change, "low": first, "high": last, "chance": chance}
    hazard = replace(hazard, **{key: value for key, value in given.items() if value is not None})
    hazard.check(project)
    return hazard


def _present_plan(project: Project, study: Study, settings: dict[str, Any], stop: threading.Event) -> Result:
    """The latest result in the file if it is up to date, or else a new one."""
    kept = project.latest_result(study.id)
    if kept and kept.plan is not None and project.is_current(kept):
        return kept
    with progress_display() as watch:
        result = ullage.solve(project, study.id, stop=stop, watch=watch, **settings)
    return with_plan(result)
