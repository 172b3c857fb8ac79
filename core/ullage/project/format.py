"""The project as JSON data, and back."""

import math
from collections.abc import Callable
from dataclasses import asdict, is_dataclass, replace
from datetime import datetime
from functools import cache
from typing import Any

from pydantic import Field

from ullage.errors import UllageError
from ullage.plant.measures import Measures
from ullage.plant.plant import Plant
from ullage.plant.record import Model, Number
from ullage.project.editing import place_new_equipment
from ullage.project.limits import check_size
from ullage.project.model import Project
from ullage.project.model.references import check_references
from ullage.project.model.scenario import Scenario
from ullage.project.model.validation import validated
from ullage.project.scenarios import in_scenario
from ullage.solving.result import Result, RunLog
from ullage.solving.schedules.desk import ScheduledStudy
from ullage.solving.study import Study
from ullage.studies import study_kind
from ullage.studies.allocation.data import AllocationPlan
from ullage.studies.planning.data import PlanningRules

FORMAT = "ullage"
FORMAT_VERSION = 2

MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {1: dict}
"""For each old version, the function that turns its data into the next version's. Format 2 only adds fields."""

_EMPTY: tuple[Any, ...] = (None, (), {}, "")
_PLAIN = (str, float, int, bool)


class SavedInputs(Model):
    """The parts of a result's inputs that differ from the project's."""

    measures: dict[str, Any] | None = None
    plant: dict[str, Any] | None = None
    study: dict[str, Any] | None = None


class SavedResult(Model):
    study: str
    scenario: str | None = None
    log: RunLog
    plan: dict[str, Any] | None = None
    inputs: SavedInputs = Field(default_factory=SavedInputs)


class SavedProject(Model):
    format: str
    format_version: int
    notes: str = ""
    measures: dict[str, Any] = Field(default_factory=dict)
    plant: dict[str, Any] = Field(default_factory=dict)
    layout: dict[str, tuple[Number, Number]] = Field(default_factory=dict)
    studies: tuple[dict[str, Any], ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    results: tuple[SavedResult, ...] = ()


@cache
def _omitted_values(model: type[Model]) -> list[tuple[str, Any]]:
    """For each field, the value that is left out of a file; `...` for none."""
    defaults = (
        (name, {} if info.default_factory is dict else info.default)
        for name, info in model.model_fields.items()
    )
    return [(name, default if default in _EMPTY else ...) for name, default in defaults]


def to_data(value: Any) -> Any:
    """JSON data for a model. Only empty fields are left out, so a new default cannot change a saved file."""
    if isinstance(value, Model):
        data = {"kind": value.kind} if isinstance(value, Study) else {}
        for name, omitted in _omitted_values(type(value)):
            item = getattr(value, name)
            if item != omitted:
                data[name] = item if type(item) in _PLAIN else to_data(item)
        return data
    if isinstance(value, tuple | list):
        return [to_data(item) for item in value]
    if isinstance(value, dict):
        return {key: to_data(item) for key, item in value.items()}
    if is_dataclass(value) and not isinstance(value, type):
        return to_data(asdict(value))
    return value.isoformat() if isinstance(value, datetime) else value


def project_to_data(project: Project) -> dict[str, Any]:
    project = in_scenario(project, None)
    cases = _cases(project)
    kept = [
        each for each in project.results if each.scenario in cases and each.inputs.study.id in project.rows
    ]
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "notes": project.notes,
        "measures": to_data(project.measures),
        "plant": to_data(project.plant),
        "layout": {id: list(project.layout[id]) for id in project.plant.equipment if id in project.layout},
        "studies": to_data(project.studies),
        "scenarios": to_data(project.scenarios),
        "results": [_result_to_data(cases[each.scenario], each) for each in kept],
    }


def _cases(base: Project) -> dict[str | None, Project]:
    return {None: base} | {each.id: in_scenario(base, each.id) for each in base.scenarios}


def _result_to_data(project: Project, result: Result) -> dict[str, Any]:
    now = project.inputs(project.study(result.inputs.study.id))
    then = {part: getattr(result.inputs, part) for part in SavedInputs.model_fields}
    return {
        "study": now.study.id,
        **({"scenario": result.scenario} if result.scenario else {}),
        "log": to_data(result.log),
        "plan": to_data(result.plan),
        "inputs": {part: to_data(value) for part, value in then.items() if value != getattr(now, part)},
    }


def project_from_data(data: Any) -> Project:
    """Raises UllageError with a message that follows the file's name."""
    version = data.get("format_version") if isinstance(data, dict) else None
    if version is None or data.get("format", FORMAT) != FORMAT:
        raise UllageError("is not an Ullage project.")
    if type(version) not in (int, float) or not version >= 1 or version % 1:
        raise UllageError("is damaged: its format version must be a whole number from 1.")
    if version > FORMAT_VERSION:
        raise UllageError(
            f"was saved by a newer version of Ullage (format {version}; this one reads up to format "
            f"{FORMAT_VERSION}). Update Ullage to open it."
        )
    for old in range(int(version), FORMAT_VERSION):
        data = MIGRATIONS[old](data) | {"format_version": old + 1}
    try:
        saved: SavedProject = validated(SavedProject, data)
        project = _checked(saved.measures, saved.plant, saved.studies)
        layout = {id: place for id, place in saved.layout.items() if id in project.plant.equipment}
        project = place_new_equipment(
            replace(project, notes=saved.notes, layout=layout, scenarios=saved.scenarios)
        )
        cases = _cases(project)
        for scenario in project.scenarios:
            check_references(cases[scenario.id])
        results = tuple(_result(cases, each, number) for number, each in enumerate(saved.results, 1))
    except UllageError as error:
        raise UllageError(f"is damaged. {error}") from None
    return replace(project, results=tuple(map(_without_unsound_claims, results)) if version == 1 else results)


def _without_unsound_claims(result: Result) -> Result:
    """The release of format 1 saw only one way between two pieces, and could misjudge crude pins and outages."""
    study, log = result.inputs.study, result.log
    one_way = any(len(route.ways) > 1 for route in result.inputs.plant.routes.values())
    misjudged = (
        log.proof == "infeasible"
        and isinstance(study, ScheduledStudy)
        and study.kind in ("crude", "refinery")
        and bool(study.pins or study.outages)
    )
    if isinstance(result.plan, AllocationPlan) and _has_uneven_series(result, result.plan):
        # Sharing the work evenly could only overstate a design, so the bound holds. The ranking does not.
        return replace(result, plan=result.plan.but(runners_up_proven=False, leaner_proven=False))
    if not (misjudged or _lines_misread(result) or _badly_scaled(result)) and not (
        one_way and study.kind not in ("allocation", "heat")
    ):
        return result
    steps = [step.but(bound=None) for step in log.progress]
    return result.with_log(
        log.but(proof=None, bound=None, bound_note="", proven_bound=None, causes=(), progress=steps)
    )


def _has_uneven_series(result: Result, plan: AllocationPlan) -> bool:
    from ullage.studies.allocation.replay import replay_design

    inputs: Any = result.inputs
    runs = (
        run
        for design in (plan.design, *plan.runners_up, *plan.leaner)
        for run in replay_design(inputs, design).runs
    )
    return any(not math.isclose(min(run.pieces), max(run.pieces)) for run in runs)


def _badly_scaled(result: Result) -> bool:
    """Whether a plan's prices, or its limits, lie so far apart that the largest hid the others from its proof."""
    study, plant = result.inputs.study, result.inputs.plant
    if not isinstance(study, PlanningRules):
        return False
    prices = [each.cost for each in plant.materials] + [each.price for each in plant.outlets]
    prices += [each.price or 0.0 for each in study.terms]
    limits = [each.max_amount for each in plant.supplies] + [each.max_demand for each in plant.outlets]
    sizes = ([abs(figure) for figure in figures if figure] for figures in (prices, limits))
    return any(max(each) > 1e4 * min(each) for each in sizes if each)


def _lines_misread(result: Result) -> bool:
    """Whether the rules for lines now allow a plan in periods, or a saving, that they did not."""
    study, plant = result.inputs.study, result.inputs.plant
    if not (isinstance(study, ScheduledStudy) and study.in_periods):
        return False
    if study.kind == "cascade":
        rated: list[Any] = [*plant.lines, *plant.continuous_units]
        return bool(study.outages) and any(row.min_rate or row.max_rate is not None for row in rated)
    materials = [tank.material or tuple(tank.content) for tank in plant.tanks]
    has_twins = len(set(materials)) < len(materials)
    return (has_twins and bool(study.outages)) or any(line.cost < 0 for line in plant.lines)


def _checked(measures: Any, plant: Any, studies: Any) -> Project:
    project = Project(
        measures=validated(Measures, measures),
        plant=validated(Plant, plant),
        studies=tuple(study if isinstance(study, Study) else _study(study) for study in studies),
    )
    check_size(project)
    check_references(project)
    return project


def _study(data: dict[str, Any]) -> Study:
    kind = study_kind(str(data.get("kind")))
    fields = {key: value for key, value in data.items() if key != "kind"}
    study: Study = validated(kind.data, fields, f"Study {data.get('name', kind.name)}: ")
    return study


def _result(cases: dict[str | None, Project], kept: SavedResult, number: int) -> Result:
    try:
        if kept.scenario not in cases:
            raise UllageError(f'Its scenario "{kept.scenario}" does not exist.')
        project = cases[kept.scenario]
        study, then = project.study(kept.study), kept.inputs
        source = project
        if then != SavedInputs():
            source = _checked(
                project.measures if then.measures is None else then.measures,
                project.plant if then.plant is None else then.plant,
                [study if then.study is None else then.study],
            )
        inputs = source.inputs(source.study(kept.study))
        if inputs.study.kind != study.kind:
            raise UllageError("It belongs to another kind of study.")
        kind = study_kind(study.kind)
        result = Result(
            kind,
            inputs,
            kept.log,
            None if kept.plan is None else validated(kind.plan, kept.plan),
            kept.scenario,
        )
        result.report  # noqa: B018 - a plan that cannot be replayed is refused here, not when it is shown
    except UllageError as error:
        raise UllageError(f"Result {number}: {error}") from None
    except (LookupError, ValueError, TypeError, ArithmeticError, AttributeError, StopIteration):
        raise UllageError(f"Result {number}: its plan does not fit the plant.") from None
    return result
