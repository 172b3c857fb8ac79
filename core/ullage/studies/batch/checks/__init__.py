"""What is missing or contradictory in the drawing and the tables of a batch study."""

from collections import Counter
from collections.abc import Iterator

from ullage.plant.problems import Problem
from ullage.solving.checks.unused import unused_limits
from ullage.solving.phrases import listed
from ullage.solving.study import Inputs
from ullage.studies.batch.checks.due_dates import missed_due_dates
from ullage.studies.batch.checks.pins import pin_conflicts
from ullage.studies.batch.data import BatchStudy, Order
from ullage.studies.batch.drawing import Drawing, drawing_of


def check(inputs: Inputs[BatchStudy]) -> list[Problem]:
    study, drawing = inputs.study, drawing_of(inputs)
    problems = list(_changeovers(inputs))
    if not inputs.plant.batch_units:
        problems.append(Problem("There is no batch unit. Drag one from the palette onto the flowsheet."))
    if not study.orders:
        problems.append(
            Problem("There are no orders. Add them to the Orders table, under Data.", (study.id,))
        )
    if drawing.loop:
        circle = " → ".join(inputs.name(unit) for unit in (*drawing.loop, drawing.loop[0]))
        message = (
            f"Lines run in a circle ({circle}), so the units form no stages. Delete the line that leads back."
        )
        problems.append(Problem(message, drawing.loop))
    if tanks := list(_tanks_between_units(inputs, drawing)):
        problems += tanks
    elif drawing.stages:
        routes = {order.id: drawing.routes_within(order.times) for order in study.orders}
        for order in study.orders:
            problems += _order(inputs, drawing, order, has_route=bool(routes[order.id][0]))
        problems += (
            *_stage_rows(study, drawing),
            *_idle_steel(inputs, drawing),
            *pin_conflicts(inputs, drawing),
            *unused_limits(inputs, _taking_part(inputs, drawing)),
        )
        if study.objective != "tardiness":
            problems += missed_due_dates(inputs, drawing, routes)
    if study.objective == "tardiness" and study.orders and all(order.due is None for order in study.orders):
        message = "No order has a due date, so none can be late. Give due dates, or choose the makespan."
        problems.append(Problem(message, (study.id,), "warning"))
    return problems


def _taking_part(inputs: Inputs[BatchStudy], drawing: Drawing) -> Iterator[str]:
    yield from drawing.stage_of
    known = drawing.stores.union(drawing.stage_of)
    for ends, route in inputs.plant.routes.items():
        if known.issuperset(ends) and not drawing.stores.issuperset(ends):
            yield from (*ends, *route.line_ids)


def _order(inputs: Inputs[BatchStudy], drawing: Drawing, order: Order, has_route: bool) -> Iterator[Problem]:
    if order.due is None and inputs.study.objective == "earliness":
        message = (
            f"{order.name} has no due date, which least earliness needs. Give one, or choose the makespan."
        )
        yield Problem(message, (order.id,))
    if instant := [unit for unit, time in order.times.items() if time == 0]:
        message = (
            f"{order.name} takes no time on {inputs.name(instant[0])}. If it cannot go there, empty the cell."
        )
        yield Problem(message, (order.id, *instant), "warning")
    if has_route:
        return
    missing = [number for number, units in enumerate(drawing.stages) if order.times.keys().isdisjoint(units)]
    if not order.times:
        message = f"{order.name} has no time on any unit. Enter its time on each unit that can take it."
        yield Problem(message, (order.id,), "impossible")
    elif missing:
        units = drawing.stages[missing[0]]
        yield Problem(
            f"{order.name} must pass through stage {missing[0] + 1}, but has no time on any unit there. "
            f"Enter one for {_either(inputs, units)}.",
            (order.id, *units),
            "impossible",
        )
    else:
        yield Problem(
            f"{order.name} has no route: {_dead_end(inputs, drawing, order)}. "
            "Draw a line, or give it a time on another unit.",
            (order.id, *order.times),
            "impossible",
        )


def _dead_end(inputs: Inputs[BatchStudy], drawing: Drawing, order: Order) -> str:
    reached: tuple[str, ...] = ()
    for stage in drawing.stages:
        able = tuple(unit for unit in stage if unit in order.times)
        onward = tuple(u for u in able if u in drawing.entries or not drawing.feeders[u].isdisjoint(reached))
        if not onward:
            source = _either(inputs, reached) if reached else "a supply"
            return f"no line leads from {source} to {_either(inputs, able)}"
        reached = onward
    return f"no line leads from {_either(inputs, reached)} to an outlet"


def _either(inputs: Inputs[BatchStudy], units: tuple[str, ...]) -> str:
    return listed(map(inputs.name, units), 4, "or")


def _changeovers(inputs: Inputs[BatchStudy]) -> Iterator[Problem]:
    seen = set()
    for number, row in enumerate(inputs.study.changeovers, 1):
        if row.before is None or row.after is None:
            yield Problem(f"Changeover {number} lacks a family. Choose both From and To.", (row.id,))
        elif (row.before, row.after, row.unit) in seen:
            where = f" on {inputs.name(row.unit)}" if row.unit else ""
            families = f"from {inputs.name(row.before)} to {inputs.name(row.after)}"
            yield Problem(f"The changeover {families}{where} is given twice. Delete one.", (row.id,))
        seen.add((row.before, row.after, row.unit))


def _stage_rows(study: BatchStudy, drawing: Drawing) -> Iterator[Problem]:
    seen: Counter[int | None] = Counter()
    for row in study.stages:
        seen[row.number] += 1
        if row.number is None:
            yield Problem("A row of the Stages table has no stage. Enter its number, from 1.", (row.id,))
        elif row.number > len(drawing.stages):
            yield Problem(
                f"The Stages table has a stage {row.number}, but the lines on the flowsheet make only "
                f"{len(drawing.stages)}. Draw the missing lines, or delete the row.",
                (row.id,),
            )
        elif seen[row.number] == 2:
            yield Problem(f"Stage {row.number} has two rows in the Stages table. Delete one.", (row.id,))


def _idle_steel(inputs: Inputs[BatchStudy], drawing: Drawing) -> Iterator[Problem]:
    """Units and lines that look as if they served, and do not."""
    plant, name = inputs.plant, inputs.name
    on_route = {unit for stage in drawing.routes_within(drawing.stage_of) for unit in stage}
    for unit in drawing.stage_of:
        if unit not in on_route:
            message = (
                f"{name(unit)} lies on no route through every stage, so it stays idle. Draw its missing line."
            )
            yield Problem(message, (unit,), "warning")
    for (source, target), route in plant.routes.items():
        if source in drawing.stage_of and drawing.stage_of.get(target, 0) > drawing.stage_of[source] + 1:
            yield Problem(
                f"The line from {name(source)} to {name(target)} skips a stage. Every order passes through "
                "every stage, so none will take it.",
                (*route.line_ids, source, target),
                "warning",
            )


def _tanks_between_units(inputs: Inputs[BatchStudy], drawing: Drawing) -> Iterator[Problem]:
    """Such a tank was meant to join two stages. Without it they fall together, and the plan would mislead."""
    plant = inputs.plant
    for tank in plant.tanks:
        before = [
            drawing.stage_of[r.source] for r in plant.routes_into(tank.id) if r.source in drawing.stage_of
        ]
        after = [
            drawing.stage_of[r.target] for r in plant.routes_from(tank.id) if r.target in drawing.stage_of
        ]
        if before and after and min(after) <= max(before):
            yield Problem(
                f"Orders do not pass through {tank.name}, and need no tank to wait in. Join the units on "
                "either side with a line or a manifold.",
                (tank.id,),
            )
