"""What a field's editor can edit: some rows, the project's units, or a study's run settings."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from ullage.plant.columns import Column, columns, tables
from ullage.plant.measures import Measures
from ullage.plant.plant import Plant
from ullage.plant.record import Model
from ullage.project import editing
from ullage.project.model import Project
from ullage.solving.checks.unused import is_set
from ullage.solving.study import Options, RunSettings, Study, StudyKind
from ullage.studies import study_kind


@dataclass(frozen=True)
class Subject:
    """One or more models of a kind that are edited together."""

    key: tuple[object, ...]
    columns: tuple[Column, ...]
    models: Callable[[Project], Sequence[Model]]
    change: Callable[[Project, str, Sequence[Any]], Project]
    """Gives a field a new value in each of the models."""


def rows_subject(project: Project, ids: Sequence[str], kind: str | None) -> Subject:
    shown = [each for each in columns(type(project.rows[ids[0]])) if each.concerns(kind)]
    return Subject(
        (*ids, kind),
        tuple(each for each in shown if len(ids) == 1 or each.name not in ("name", "source", "target")),
        lambda project: [project.rows[id] for id in ids],
        lambda project, name, values: editing.set_fields(
            project, {id: {name: value} for id, value in zip(ids, values, strict=True)}
        ),
    )


def unused_subject(project: Project, ids: Sequence[str], kind: str | None) -> Subject:
    """The limits and costs that are set on some rows, though this kind of study has no use for them."""
    rows = [project.rows[id] for id in ids]
    unused = tuple(
        each
        for each in columns(type(rows[0]))
        if not (each.hidden or each.concerns(kind))
        and any(is_set(each, getattr(row, each.name)) for row in rows)
    )
    return replace(rows_subject(project, ids, kind), key=(*ids, kind, "unused"), columns=unused)


@cache
def _measures_in_use(kind: StudyKind) -> set[str]:
    """The fields of `Measures` that the study's data, goal or schedule is given in."""
    held = [*(tables(Plant)[name] for name in kind.plant_tables), *tables(kind.data).values()]
    models: list[type[Model]] = [kind.data, *(table.row for table in held)]
    units = [each.unit for model in models for each in columns(model) if each.concerns(kind.name)]
    used = set(re.findall(r"{(\w+)}", " ".join([*units, kind.data().goal().unit])))
    return used | {"time", "start"} if kind.has_schedule else used


def measures_subject(kind: StudyKind | None) -> Subject:
    used = _measures_in_use(kind) if kind else Measures.model_fields
    return Subject(
        ("measures", kind and kind.name),
        tuple(each for each in columns(Measures) if each.name in used),
        lambda project: [project.measures],
        lambda project, name, values: replace(
            project, measures=editing.revised(project.measures, **{name: values[0]})
        ),
    )


def _with_run(project: Project, id: str, **changes: Any) -> Project:
    return editing.set_fields(project, {id: {"run": editing.revised(project.study(id).run, **changes)}})


def run_subject(study: Study) -> Subject:
    methods = study_kind(study.kind).methods
    choosing = {
        "kind": "choice",
        "choices": tuple(method.name for method in methods),
        "help": "\n".join(f"{method.name}: {method.help}" for method in methods),
    }
    return Subject(
        ("run", study.id),
        tuple(replace(each, **choosing) if each.name == "method" else each for each in columns(RunSettings)),  # type: ignore[arg-type]
        lambda project: [project.study(study.id).run],
        lambda project, name, values: _with_run(project, study.id, **{name: values[0]}),
    )


def options_subject(study: Study) -> Subject:
    """The options of the study's chosen method."""
    methods = {method.name: method.options for method in study_kind(study.kind).methods}
    model = methods.get(study.run.method, Options)

    def options(project: Project) -> Options:
        kept = project.study(study.id).run.options
        try:
            return model.model_validate({key: kept[key] for key in kept if key in model.model_fields})
        except ValueError:
            return model()

    def change(project: Project, name: str, values: Sequence[Any]) -> Project:
        value = getattr(editing.revised(options(project), **{name: values[0]}), name)
        kept = {key: each for key, each in project.study(study.id).run.options.items() if key != name}
        return _with_run(
            project,
            study.id,
            options=kept if value == model.model_fields[name].default else kept | {name: value},
        )

    simple = tuple(
        each
        for each in columns(model)
        if each.kind in ("flag", "whole", "number", "choice", "text") and not each.hidden
    )
    return Subject(
        ("options", study.id, study.run.method), simple, lambda project: [options(project)], change
    )
