"""Checks the user's limits on flows, and the rules on single lines."""

from collections.abc import Iterator

from ullage.plant.problems import Problem
from ullage.solving.phrases import listed
from ullage.studies.planning.drawing import Drawing


def check_rules(drawing: Drawing) -> Iterator[Problem]:
    yield from _lines(drawing)
    yield from _pairings(drawing)
    yield from _flow_limits(drawing)


def _lines(drawing: Drawing) -> Iterator[Problem]:
    name = drawing.inputs.name
    for line in drawing.lines:
        most = drawing.per_period(line.max_rate)
        if (line.min_amount or 0.0) > most:
            message = f"{name(line.id)} must carry more than its rate allows in a period."
            yield Problem(f"{message} Lower its min amount.", (line.id,), "impossible")
        elif (line.min_if_used or 0.0) > most:
            message = f"{name(line.id)} can never be used: its min if used is more than its rate allows in a period."
            yield Problem(message, (line.id,), "warning")
    used = {line.id for line in drawing.lines}
    for line in (each for each in drawing.plant.lines if each.min_amount and each.id not in used):
        message = f"{name(line.id)} is on no way to a product, so its min amount is ignored."
        yield Problem(message, (line.id,), "warning")
    for stream in drawing.streams:
        for line in stream.limiting_lines:
            if not all(line.id in way.line_ids for way in stream.ways):
                message = f"{name(line.id)} limits qualities, but is only one of the ways from {name(stream.source)}"
                yield Problem(
                    f"{message} to {name(stream.target)}. Put a pool with those limits into that way.",
                    (line.id,),
                )


def _pairings(drawing: Drawing) -> Iterator[Problem]:
    lines, name = {line.id: line for line in drawing.plant.lines}, drawing.inputs.name
    for row in drawing.study.pairings:
        if not (row.line and row.needs):
            yield Problem("A pairing lacks one of its lines. Choose it, or delete the row.", (row.id,))
        elif row.needs in lines and not lines[row.needs].min_if_used:
            message = f"{name(row.line)} needs {name(row.needs)}, of which a drop would do."
            yield Problem(f"{message} Give that line a min if used.", (row.needs, row.id))


def _flow_limits(drawing: Drawing) -> Iterator[Problem]:
    planned = set(drawing.taking_part)
    for row in drawing.study.flow_limits:
        has_ratio = row.min_ratio is not None or row.max_ratio is not None
        if not row.flows:
            yield Problem(f"{row.name} is a sum of nothing. Choose its lines or equipment.", (row.id,))
        elif has_ratio and not row.whole:
            yield Problem(f"{row.name} limits a ratio. Choose what it is relative to.", (row.id,))
        elif row.whole and not has_ratio:
            yield Problem(
                f"{row.name} is relative to a second sum, but has no min or max ratio.", (row.id,), "warning"
            )
        elif (row.period or 1) > drawing.study.periods:
            yield Problem(
                f"{row.name} is for period {row.period}, which is not planned.", (row.id,), "warning"
            )
        if outside := [id for id in (*row.flows, *row.whole) if id not in planned]:
            message = f"{row.name} counts {listed(map(drawing.inputs.name, outside), 4)} as 0: no plan passes there."
            yield Problem(message, (row.id,), "warning")
