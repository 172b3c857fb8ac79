"""The kinds of study. Each is a package that declares its `KIND`."""

from functools import cache
from importlib import import_module
from pathlib import Path

from ullage.errors import UllageError
from ullage.solving.study import StudyKind

_KINDS = ("crude", "planning", "refinery", "modes", "cascade", "batch", "allocation", "heat")
KIND_NAMES = tuple(name for name in _KINDS if (Path(__file__).parent / name / "report.py").exists())


@cache
def study_kind(name: str) -> StudyKind:
    if name not in KIND_NAMES:
        raise UllageError(f'There is no kind of study called "{name}". Choose from: {", ".join(KIND_NAMES)}.')
    kind: StudyKind = import_module(f"{__name__}.{name}").KIND
    return kind
