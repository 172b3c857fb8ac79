"""The kinds of study. Each is a package that declares its `KIND`."""

from functools import cache
from importlib import import_module

from ullage.errors import UllageError
from ullage.solving.study import StudyKind

KIND_NAMES = (
    "production",
    "crude",
    "planning",
    "refinery",
    "modes",
    "cascade",
    "batch",
    "allocation",
    "heat",
)


@cache
def study_kind(name: str) -> StudyKind:
    if name not in KIND_NAMES:
        raise UllageError(f'There is no kind of study called "{name}". Choose from: {", ".join(KIND_NAMES)}.')
    kind: StudyKind = import_module(f"{__name__}.{name}").KIND
    return kind
