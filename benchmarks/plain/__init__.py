"""The plain solver models: each study's formulation handed to an engine, with no search or start of ours.

Each module has `solve(problem, options, run)`, like a method, so its plans go through the same replay.
"""

import threading
from collections.abc import Callable, Mapping
from dataclasses import fields
from importlib import import_module
from typing import Any

import ullage
from ullage.solving.runner import run_study
from ullage.solving.study import Options, StudyKind
from ullage.studies import study_kind


class _PlainKind(StudyKind):
    def part(self, module: str, function: str) -> Callable[..., Any]:
        if function == "solve":
            return import_module(f"plain.{self.name}").solve
        return super().part(module, function)


def solve(
    project: ullage.Project,
    *,
    time_limit: float,
    options: Mapping[str, Any] | None = None,
    stop: threading.Event | None = None,
    watch: Callable[[ullage.Result], None] | None = None,
) -> ullage.Result:
    """As `ullage.solve`. Of the options, only the study's own fields count."""
    study = project.study()
    own = {key: value for key, value in (options or {}).items() if key in type(study).model_fields}
    study = study.but(run=study.run.but(time_limit=time_limit), **own)
    usual = study_kind(study.kind)
    kind = _PlainKind(**{each.name: getattr(usual, each.name) for each in fields(usual)})
    return run_study(kind, project.inputs(study), Options(), stop, watch)
