"""What keeps a cascade study from being solved, and what is probably not meant."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ullage.plant.problems import Problem
from ullage.plant.tank import Tank
from ullage.solving.checks.opening_stock import stock_outside_limits, stray_stock
from ullage.solving.study import Inputs
from ullage.studies.cascade.checks.limits import limit_problems
from ullage.studies.cascade.checks.pins import pin_conflicts
from ullage.studies.cascade.data import Arrival, CascadeStudy, Lifting, StreamCost
from ullage.studies.cascade.drawing import Drawing

_LARGEST_STUDY = 200_000


def check(inputs: Inputs[CascadeStudy]) -> list[Problem]:
    drawing = Drawing(inputs)
    problems = [*drawing.faults, *_opening_stocks(inputs, drawing.tanks), *_rows(inputs)]
    if not drawing.faults:
        first = [stream.tanks[0] for stream in drawing.streams]
        last = [stream.tanks[-1] for stream in drawing.streams]
        problems += [*_modes(inputs, drawing), *_arrivals(inputs, first), *_liftings(inputs, last)]
        problems += list(_size(inputs, drawing)) or [
            *pin_conflicts(inputs, drawing),
            *limit_problems(inputs, drawing),
        ]
        problems += _unused_lines(inputs, drawing.tanks, first, last)
    return list(dict.fromkeys(problems))


def _size(inputs: Inputs[CascadeStudy], drawing: Drawing) -> Iterator[Problem]:
    units, streams, periods = len(drawing.units), len(drawing.streams), inputs.study.periods
    if units * streams * periods > _LARGEST_STUDY:
        yield Problem(
            f"{units} units, {streams} streams and {periods:,} periods are too many: multiplied, they "
            f"may come to {_LARGEST_STUDY:,}. Shorten the horizon.",
            (inputs.study.id,),
        )


def _opening_stocks(inputs: Inputs[CascadeStudy], tanks: list[Tank]) -> Iterator[Problem]:
    for tank in tanks:
        yield from stray_stock(inputs, tank) or stock_outside_limits(inputs, tank)


def _rows(inputs: Inputs[CascadeStudy]) -> Iterator[Problem]:
    study = inputs.study
    groups: list[Sequence[Arrival | Lifting | StreamCost]] = [
        study.arrivals,
        study.liftings,
        study.stream_costs,
    ]
    for rows in groups:
        for number, row in enumerate(rows, 1):
            if row.stream is None:
                message = f"{row.noun.capitalize()} {number} has no stream. Choose one, or delete the row."
                yield Problem(message, (row.id,))
    for stream, count in Counter(row.stream for row in study.stream_costs).items():
        if stream and count > 1:
            twins = tuple(row.id for row in study.stream_costs if row.stream == stream)
            yield Problem(f"{inputs.name(stream)} has {count} rows of stream costs. Keep one.", twins)
    for lifting in study.liftings:
        if lifting.stream and lifting.period > study.periods:
            yield Problem(
                f"The lifting of {inputs.name(lifting.stream)} in period {lifting.period} is left out, since "
                f"the horizon ends with period {study.periods}. Lengthen the horizon to plan for it.",
                (lifting.id,),
                "warning",
            )


def _modes(inputs: Inputs[CascadeStudy], drawing: Drawing) -> Iterator[Problem]:
    for position, unit in enumerate(drawing.units):
        used = {stream.modes[position].id for stream in drawing.streams}
        if unit.initial_mode and unit.initial_mode not in used:
            yield Problem(
                f"{unit.name} opens in the mode {inputs.name(unit.initial_mode)}, which is none of its "
                "streams. Choose one of them, or leave the opening mode empty.",
                (unit.id,),
            )
        for mode in inputs.plant.modes:
            if mode.unit == unit.id and mode.id not in used:
                yield Problem(
                    f"Mode {mode.name} of {unit.name} consumes nothing, so it is never chosen: a blocked-out "
                    "unit always runs a stream. Give it a feed, or delete it.",
                    (mode.id, unit.id),
                    "warning",
                )


def _arrivals(inputs: Inputs[CascadeStudy], first: list[Tank]) -> Iterator[Problem]:
    plant = inputs.plant
    tanks = {tank.material: tank for tank in first}
    priced = {row.stream for row in inputs.study.stream_costs if row.spill_cost}
    for arrival in inputs.study.arrivals:
        if not (arrival.stream and arrival.rate):
            continue
        name, tank = inputs.name(arrival.stream), tanks.get(arrival.stream)
        if tank is None:
            message = f"{name} arrives, but no tank before the first unit holds it. Choose another stream."
            yield Problem(message, (arrival.id,))
        elif not any((supply.id, tank.id) in plant.routes for supply in plant.supplies):
            yield Problem(f"{name} arrives, but no supply has a line to {tank.name}. Draw one.", (tank.id,))
        elif arrival.stream not in priced:
            message = f"Spilling {name} costs nothing, so plans will not avoid it. Enter its stream costs."
            yield Problem(message, (arrival.stream,), "warning")


def _liftings(inputs: Inputs[CascadeStudy], last: list[Tank]) -> Iterator[Problem]:
    plant = inputs.plant
    tanks = {tank.material: tank for tank in last}
    priced = {row.stream for row in inputs.study.stream_costs if row.shortfall_cost}
    for lifting in inputs.study.liftings:
        if not (lifting.stream and lifting.amount):
            continue
        name, tank = inputs.name(lifting.stream), tanks.get(lifting.stream)
        if tank is None:
            message = f"{name} is lifted, but no tank after the last unit holds it. Choose another stream."
            yield Problem(message, (lifting.id,))
        elif not any((tank.id, outlet.id) in plant.routes for outlet in plant.outlets):
            yield Problem(
                f"{name} is lifted, but {tank.name} has no line to an outlet. Draw one.", (tank.id,)
            )
        elif lifting.stream not in priced:
            message = f"Missing a lifting of {name} costs nothing, so plans will not avoid it."
            yield Problem(f"{message} Enter its stream costs.", (lifting.stream,), "warning")
        elif lifting.amount > (room := tank.capacity - tank.min_level):
            yield Problem(
                f"The lifting of {name} in period {lifting.period} will fall short, since {tank.name} "
                f"can give only {inputs.measures.quantity(room)} at once. Split it over several periods.",
                (lifting.id, tank.id),
                "warning",
            )


def _unused_lines(
    inputs: Inputs[CascadeStudy], tanks: list[Tank], first: list[Tank], last: list[Tank]
) -> Iterator[Problem]:
    plant = inputs.plant
    for tank in tanks:
        ends = [(supply.id, tank.id) for supply in plant.supplies if tank not in first]
        ends += [(tank.id, outlet.id) for outlet in plant.outlets if tank not in last]
        for route in filter(None, map(plant.routes.get, ends)):
            yield Problem(
                f"Nothing flows from {inputs.name(route.source)} to {inputs.name(route.target)}: streams "
                "arrive only before the first unit and leave only after the last. Delete the line.",
                (*route.line_ids, tank.id),
                "warning",
            )
