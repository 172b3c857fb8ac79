"""Checks and solves the studies of a project."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

from ullage.errors import UllageError
from ullage.plant.columns import columns
from ullage.plant.problems import Problem
from ullage.project.editing import revised
from ullage.project.model import Project
from ullage.project.model.validation import validated
from ullage.project.scenarios import in_scenario
from ullage.solving.checks import find_problems
from ullage.solving.result import Result
from ullage.solving.running.runner import Request, run_study
from ullage.solving.study import Options, Study
from ullage.studies import study_kind

NO_STUDY = Problem("The project has no study. Add one to say what you want to know about the plant.")


def check(project: Project, study: str | None = None, *, scenario: str | None = None) -> list[Problem]:
    """The problems of one study (by name or kind), or of them all."""
    project = project if scenario is None else in_scenario(project, scenario)
    if not project.studies and study is None:
        return [NO_STUDY]
    chosen = project.studies if study is None else (project.study(study),)
    found = (
        problem for each in chosen for problem in find_problems(study_kind(each.kind), project.inputs(each))
    )
    return list(dict.fromkeys(found))


def solve(
    project: Project,
    study: str | None = None,
    *,
    method: str | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    options: Mapping[str, Any] | None = None,
    scenario: str | None = None,
    start: Result | None = None,
    few_changes: bool = False,
    stop: threading.Event | None = None,
    watch: Callable[[Result], None] | None = None,
) -> Result:
    """Solve a study (by name or kind; by default the first). What is not given comes from the project.

    `options` may set the method's options and the study's own simple fields. Setting `stop` ends the run
    with the best plan so far. `watch` is called with the result as it stands, several times a second.
    A schedule can `start` from an earlier result's plan; with `few_changes`, that plan is mended where it
    now breaks a rule, and otherwise left as it is.
    """
    given = {"method": method, "time_limit": time_limit, "seed": seed, "threads": threads}
    settings = {key: value for key, value in given.items() if value is not None}
    return run_study(
        request_for(project, study, settings, options, scenario, start, few_changes), stop, watch
    )


def request_for(
    project: Project,
    study: str | None,
    settings: Mapping[str, Any] | None = None,
    options: Mapping[str, Any] | None = None,
    scenario: str | None = None,
    start: Result | None = None,
    few_changes: bool = False,
) -> Request:
    """The run that `solve` makes. `settings` changes fields of the study's run settings."""
    project = project if scenario is None else in_scenario(project, scenario)
    chosen = project.study(study)
    chosen = chosen.but(run=revised(chosen.run, **(settings or {})))
    chosen, method_options = _apply_options(chosen, options or {})
    tasks = start.tasks if start and start.tasks and start.kind.name == chosen.kind else None
    kind = study_kind(chosen.kind)
    return Request(kind, project.inputs(chosen), method_options, project.scenario, tasks, few_changes)


def _apply_options(study: Study, given: Mapping[str, Any]) -> tuple[Study, Options]:
    method = study_kind(study.kind).method(study.run.method)
    of_method = set(method.options.model_fields)
    of_study = {each.name for each in columns(type(study)) if not each.refers and each.kind != "words"} - {
        "name"
    }
    given = {key.replace("-", "_"): value for key, value in given.items()}
    if unknown := set(given) - of_method - of_study:
        key, known = min(unknown), ", ".join(sorted(of_method | of_study))
        takers = [each.name for each in study_kind(study.kind).methods if key in each.options.model_fields]
        remedy = f"These methods have it: {', '.join(takers)}." if takers else f"Choose from: {known}."
        raise UllageError(f'The method {method.name} has no option "{key}". {remedy}')
    # The project remembers options for all methods; each takes those that it knows.
    values = {key: value for key, value in (study.run.options | given).items() if key in of_method}
    options: Options = validated(method.options, values)
    simple = {
        key: value for key in values if isinstance(value := getattr(options, key), bool | int | float | str)
    }
    changes = {key: value for key, value in given.items() if key not in of_method}
    return revised(study, run=study.run.but(options=simple), **changes), options
