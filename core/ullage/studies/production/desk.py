"""A production plan as tasks that can be edited by hand, pinned and rolled forward."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

from ullage.plant.outlet import Outlet
from ullage.plant.plant import Plant
from ullage.plant.record import Record
from ullage.plant.supply import Supply
from ullage.solving.schedules.desk import Placement
from ullage.solving.schedules.rolling_forward import after
from ullage.solving.study import Inputs
from ullage.studies.production.data import (
    Batch,
    Delivery,
    ProductionPin,
    ProductionPlan,
    ProductionStudy,
    Shipment,
    UnitState,
)
from ullage.studies.production.drawing import Drawing
from ullage.studies.production.drawing.operations import Operation, operations_of
from ullage.studies.production.replay import replay
from ullage.studies.production.replay.history import INSTANT, ProductionVerdict, Work


def placements(inputs: Inputs[ProductionStudy], plan: ProductionPlan) -> list[Placement]:
    return [batch.placement for batch in plan.batches]


def plan_from(inputs: Inputs[ProductionStudy], placements: Sequence[Placement]) -> ProductionPlan:
    """A batch ends when its size says, or later if it may wait."""
    operations = _operations(inputs)
    batches = []
    for task in placements:
        operation, end, amount = operations.get((task.resource, task.subject)), task.end, task.amount or 0.0
        if operation and not operation.continuous:
            done = task.start + operation.duration(amount)
            end = end if abs(end - done) <= INSTANT or (operation.may_wait and end > done) else done
        batches.append(Batch(unit=task.resource, task=task.subject, start=task.start, end=end, amount=amount))
    return ProductionPlan(batches=tuple(batches))


def _operations(inputs: Inputs[ProductionStudy]) -> dict[tuple[str, str], Operation]:
    return {(each.unit, each.task): each for each in operations_of(inputs)}


def choices(inputs: Inputs[ProductionStudy]) -> list[tuple[str, str]]:
    return [(each.unit, each.task) for each in Drawing(inputs).runnable]


def suggest(inputs: Inputs[ProductionStudy], resource: str, subject: str, start: float) -> Placement:
    """A full batch, or a tenth of the horizon at full rate."""
    operation, horizon = _operations(inputs)[resource, subject], inputs.study.horizon
    task = Placement(resource, subject, start, start + operation.duration(operation.most), operation.most)
    if operation.continuous:
        length = max(operation.min_run, min(horizon / 10, horizon - start)) or horizon / 10
        return replace(task, end=start + length, amount=operation.most * length)
    return task


def roll_forward(
    inputs: Inputs[ProductionStudy], plan: ProductionPlan, time: float
) -> tuple[Plant, ProductionStudy]:
    """Whatever happens at that very time still lies ahead."""
    study, verdict = inputs.study, replay(inputs, plan)
    changed, held = _stocks_at(verdict, time)
    pins = list(_pins_after(study, time))
    states = []
    for unit in verdict.drawing.units:
        begun = [
            work for work in verdict.works if work.batch.unit == unit and work.batch.start < time - INSTANT
        ]
        state, mode = _state_of(verdict, unit, begun, time)
        states += [state] if state else []
        if unit in {each.id for each in inputs.plant.continuous_units}:
            changed[unit] = inputs.plant.rows[unit].but(initial_mode=mode)
        if mode and begun:
            pins += _rest_of_min_run(verdict, begun, time, pins)
    tables = {
        name: [changed.get(row.id, row) for row in getattr(inputs.plant, name)]
        for name in ("supplies", "tanks", "outlets", "continuous_units")
    }
    deliveries = [
        row.but(time=max(row.time - time, 0.0)) for row in study.deliveries if row.time >= time - INSTANT
    ]
    return inputs.plant.but(**tables), after(study, time).but(
        horizon=study.horizon - time,
        shipments=list(_shipments_after(verdict, time)),
        deliveries=[*held, *deliveries],
        unit_states=states,
        pins=pins,
    )


def _stocks_at(verdict: ProductionVerdict, time: float) -> tuple[dict[str, Record], list[Delivery]]:
    """An outlet has no opening stock, so what waits in it arrives at time 0."""
    changed: dict[str, Record] = {}
    held = []
    for store, curve in verdict.levels.items():
        level = round(curve.without_dust().before(time), 9)
        for piece in store.pieces:
            if isinstance(piece, Supply):
                least, most = (
                    None if limit is None else max(limit + level, 0.0)
                    for limit in (piece.min_amount, piece.max_amount)
                )
                changed[piece.id] = piece.but(min_amount=least, max_amount=most)
            elif isinstance(piece, Outlet):
                held += [Delivery(target=piece.id, amount=level)] if level > 0 else []
            else:
                share = store.share_of(piece, level)
                top = share if piece.unlimited else piece.capacity
                inside = min(max(share, piece.min_level), top)
                share = inside if abs(inside - share) < 1e-5 * max(top, 1) else max(share, 0.0)
                changed[piece.id] = piece.but(material=store.material, content={store.material: share})
    return changed, held


def _state_of(
    verdict: ProductionVerdict, unit: str, begun: Sequence[Work], time: float
) -> tuple[UnitState | None, str | None]:
    """What the unit ran last or has in it, or else the mode that it is running."""
    if not begun:
        opening = verdict.drawing.openings[unit]
        return (
            UnitState(unit=unit, task=opening.task, end=opening.end - time) if opening.task else None
        ), None
    batch, operation, _ = begun[-1]
    state = UnitState(unit=unit, task=batch.task, end=batch.end - time)
    if batch.end < time - INSTANT:
        return state, None
    if operation.continuous:
        return None, batch.task
    return state.but(end=max(state.end, 0.0), amount=batch.amount, start=batch.start - time), None


def _rest_of_min_run(
    verdict: ProductionVerdict, begun: Sequence[Work], time: float, pins: Sequence[ProductionPin]
) -> list[ProductionPin]:
    """A run that is still too short to stop is pinned until it may."""
    last, operation, _ = begun[-1]
    start, opening = last.start, verdict.drawing.openings[last.unit]
    for batch, _, _ in reversed(begun):
        start = batch.start if batch.task == last.task and batch.end >= start - INSTANT else start
    until = start + operation.min_run
    if start <= INSTANT and opening.running and opening.task == last.task:
        return []
    found = []
    for batch in (work.batch for work in verdict.works if work.operation is operation):
        first, end = max(batch.start, time), min(batch.end, until)
        pinned = any(pin.resource == batch.unit and abs(pin.start + time - first) <= INSTANT for pin in pins)
        if end > first + INSTANT and not pinned:
            amount = batch.amount * (end - first) / (batch.end - batch.start)
            rest = Placement(batch.unit, batch.task, first - time, end - time, amount)
            found.append(ProductionPin(**asdict(rest), runs_on=True))
    return found


def _pins_after(study: ProductionStudy, time: float) -> Iterator[ProductionPin]:
    """A batch that has begun is the unit's state at time 0. A run keeps what is left of it."""
    for pin in study.pins:
        if pin.start >= time - INSTANT:
            yield pin.but(start=max(pin.start - time, 0.0), end=pin.end - time)
        elif pin.end > time + INSTANT and pin.subject not in study.rows:
            share = (pin.end - time) / (pin.end - pin.start)
            yield pin.but(start=0.0, end=pin.end - time, amount=pin.amount and pin.amount * share)


def _shipments_after(verdict: ProductionVerdict, time: float) -> Iterator[Shipment]:
    """What is late already falls due at once."""
    fates = {each.row.id: each for each in verdict.shipped}
    for row in verdict.drawing.study.shipments:
        if row.time >= time - INSTANT:
            yield row.but(time=max(row.time - time, 0.0))
        elif row.late_cost is not None and row.id in fates:
            gone = sum(
                amount * (1.0 if end <= time else (time - start) / (end - start))
                for start, end, amount in fates[row.id].parts
                if start < time - INSTANT
            )
            if gone < row.amount * (1 - 1e-5):
                yield row.but(time=0.0, amount=row.amount - gone)
