"""Stream tables, read as the window and `ullage import` read them."""

import math
import sys
from dataclasses import replace
from pathlib import Path

import ullage

_ACROSS, _DOWN = 160.0, 120.0

# A stream table has no place for its units or its source.
_PUBLISHED = {
    "heat-10sp1": (
        "Five hot and five cold streams that need no hot utility.\nSource: the published test problem 10SP1.",
        {"temperature": "K", "power": "kW"},
    ),
    "heat-20sp1": (
        "Twenty streams, some of which balance on their own and so save a match.\n"
        "Source: the published test problem 20SP1, with H9 corrected to 20.72 kBtu/(h·°F).",
        {"temperature": "°F", "power": "kBtu/h"},
    ),
}


def convert(case: Path) -> ullage.Project:
    notes, units = _PUBLISHED.get(case.stem, (f"The streams of {case.name}.", {}))
    builder = ullage.ProjectBuilder(notes, money="$", **units)
    builder.add_study("heat")
    imported = ullage.import_tables(builder.build(), case, table="streams")
    for note in imported.notes:
        print(note, file=sys.stderr)
    project = imported.project
    shifts = {stream.temperature_shift for stream in project.plant.streams}
    if len(shifts) == 1 and (shift := shifts.pop()) is not None and shift > 0:
        project = replace(project, studies=(project.study().but(minimum_approach=2 * shift),))
    return replace(project, layout=_hot_above_cold(project))


def _hot_above_cold(project: ullage.Project) -> dict[str, tuple[float, float]]:
    """The utilities stand to the right of the streams of their kind."""
    streams = project.plant.streams
    across = max(5, math.ceil(math.sqrt(1.2 * len(streams))))
    layout: dict[str, tuple[float, float]] = {}
    top = 0.0
    for hot in (True, False):
        side = [stream for stream in streams if stream.is_hot == hot]
        process, utilities = ([each for each in side if each.is_utility == flag] for flag in (False, True))
        layout |= {
            each.id: (_ACROSS * (place % across), top + _DOWN * (place // across))
            for place, each in enumerate(process)
        }
        layout |= {
            each.id: (_ACROSS * across + 40, top + _DOWN * place) for place, each in enumerate(utilities)
        }
        top += _DOWN * max(math.ceil(len(process) / across), len(utilities)) + 40
    return layout
