"""The problems of a study's inputs: those that any table can have, then the study's own."""

from collections import Counter
from collections.abc import Iterator

from ullage.plant.columns import column, columns, tables
from ullage.plant.connections import impossible_line
from ullage.plant.line import Line
from ullage.plant.measures import figure
from ullage.plant.problems import Problem
from ullage.plant.record import Equipment, Named, Record
from ullage.plant.routes import MOST_WAYS
from ullage.solving.parts import Parts
from ullage.solving.phrases import one
from ullage.solving.schedules.desk import ScheduledStudy, desk_problems
from ullage.solving.study import Inputs, Study, StudyKind


def find_problems(kind: StudyKind, inputs: Inputs[Study]) -> list[Problem]:
    """Those that block a run come first."""
    groups = [getattr(inputs.plant, name) for name in kind.plant_tables]
    groups += [getattr(inputs.study, name) for name in tables(type(inputs.study))]
    problems = list(_crossed_limits(inputs, inputs.study, inputs.study.name))
    problems += _name_clashes(
        [
            row
            for rows in groups
            for row in rows
            if isinstance(row, Named) or (isinstance(row, Line) and row.name)
        ]
    )
    for rows in groups:
        for number, row in enumerate(rows, 1):
            if _has_paired_limits(row):
                label = inputs.name(row.id)
                problems += _crossed_limits(inputs, row, f"{label} {number}" if label == row.noun else label)
    if "lines" in kind.plant_tables:
        problems += _bad_lines(inputs)
    if isinstance(inputs.study, ScheduledStudy):
        problems += desk_problems(Inputs(inputs.measures, inputs.plant, inputs.study))
    problems += Parts(kind).checks.check(inputs)
    return sorted(problems, key=lambda problem: not problem.blocks)


def name_key(row: Named | Line) -> tuple[object, ...]:
    """Two rows with the same key cannot be told apart by name."""
    if isinstance(row, Line):
        return Equipment, None, row.name
    family = Equipment if isinstance(row, Equipment) else Study if isinstance(row, Study) else type(row)
    return family, getattr(row, row.name_scope) if row.name_scope else None, row.name


def _has_paired_limits(row: Record) -> bool:
    return any(each.at_most for each in columns(type(row)))


def _name_clashes(rows: list[Named | Line]) -> Iterator[Problem]:
    counts = Counter(map(name_key, rows))
    for row in rows:
        if not row.name.strip():
            yield Problem(f"{one(row.noun).capitalize()} has no name. Give it one.", (row.id,))
        elif counts.pop(name_key(row), 1) > 1:
            twins = tuple(other.id for other in rows if name_key(other) == name_key(row))
            yield Problem(f"The name {row.name} is used {len(twins)} times. Give each its own.", twins)


def _crossed_limits(inputs: Inputs[Study], row: Record, label: str) -> Iterator[Problem]:
    for lower in columns(type(row)):
        if not lower.at_most or not lower.concerns(inputs.study.kind):
            continue
        low, high = getattr(row, lower.name), getattr(row, lower.at_most)
        pairs = [("", low, high)]
        if lower.kind == "amounts":
            pairs = [(f" for {inputs.name(key)}", value, high.get(key)) for key, value in low.items()]
        for what, least, most in pairs:
            if least is not None and most is not None and least > most:
                upper = column(type(row), lower.at_most).title.lower()
                yield Problem(
                    f"{label}: the {lower.title.lower()}{what}, {figure(least)}, is above the {upper}, "
                    f"{figure(most)}. Change one of them.",
                    (row.id,),
                )


def _bad_lines(inputs: Inputs[Study]) -> Iterator[Problem]:
    plant = inputs.plant
    for line in plant.lines:
        if reason := impossible_line(plant.equipment[line.source], plant.equipment[line.target]):
            yield Problem(f"{reason} Delete the line.", (line.id, line.source, line.target))
    if maze := next((route for route in plant.routes.values() if len(route.ways) > MOST_WAYS), None):
        yield Problem(
            f"There are more than {MOST_WAYS} ways from {inputs.name(maze.source)} to {inputs.name(maze.target)}. "
            "Draw manifolds that are joined to each other as one.",
            (maze.source, maze.target),
        )
    starts, ends = {line.source for line in plant.lines}, {line.target for line in plant.lines}
    for manifold in plant.manifolds:
        if manifold.id not in starts or manifold.id not in ends:
            message = f"{manifold.name} joins nothing. Draw lines both into it and out of it."
            yield Problem(message, (manifold.id,), "warning")
