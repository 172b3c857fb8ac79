"""A crude schedule as tasks that can be edited by hand, and the study as it stands part of the way through."""

from collections.abc import Iterator, Sequence

from ullage.errors import UllageError
from ullage.plant.plant import Plant
from ullage.plant.tank import Tank
from ullage.solving.schedules.desk import Outage, Placement
from ullage.solving.schedules.rolling_forward import after
from ullage.solving.study import Inputs
from ullage.studies.crude.data import Cargo, CrudePin, CrudePlan, CrudeStudy, Receipt, Transfer
from ullage.studies.crude.drawing import Drawing
from ullage.studies.crude.replay.simulation import Simulation, simulate


def placements(inputs: Inputs[CrudeStudy], plan: CrudePlan) -> list[Placement]:
    return [transfer.placement for transfer in plan.transfers]


def plan_from(inputs: Inputs[CrudeStudy], placements: Sequence[Placement]) -> CrudePlan:
    """Nothing is moved out of the way: the replay shows any clash."""
    transfers = [
        Transfer(
            source=task.subject,
            target=task.resource,
            start=task.start,
            end=task.end,
            amount=task.amount or 0.0,
        )
        for task in placements
    ]
    return CrudePlan(transfers=tuple(sorted(transfers, key=lambda transfer: transfer.start)))


def choices(inputs: Inputs[CrudeStudy]) -> list[tuple[str, str]]:
    drawing = Drawing(inputs)
    sources = [*drawing.deliveries, *drawing.tanks]
    return [
        (target, source)
        for target in (*drawing.tanks, *drawing.cdus)
        for source in sources
        if drawing.route(source, target)
    ]


def suggest(inputs: Inputs[CrudeStudy], resource: str, subject: str, start: float) -> Placement:
    """A whole delivery, or half a tank, at the line's highest rate."""
    drawing, horizon = Drawing(inputs), inputs.study.horizon
    delivery, rate = drawing.deliveries.get(subject), drawing.line_rates(subject, resource)[1]
    if isinstance(delivery, Receipt):
        return Placement(resource, subject, delivery.start, delivery.end, delivery.amount)
    rooms = [tank.capacity - tank.min_level for id in (subject, resource) if (tank := drawing.tanks.get(id))]
    amount = delivery.amount if delivery else max(0.0, min(rooms, default=0.0) / 2)
    length = amount / rate if amount and rate else horizon / 10
    if not delivery and start < horizon < start + length:
        amount, length = amount * (horizon - start) / length, horizon - start
    return Placement(resource, subject, start, start + length, amount)


def roll_forward(inputs: Inputs[CrudeStudy], plan: CrudePlan, time: float) -> tuple[Plant, CrudeStudy]:
    """The tasks under way are pinned for what is left of them, and a settling tank is out until it is ready."""
    drawing, study = Drawing(inputs), inputs.study
    if not 0 <= time < study.horizon:
        raise UllageError("Choose a time within the horizon to roll forward to.")
    known = [each for each in plan.transfers if drawing.route(each.source, each.target)]
    instant = 1e-8 * study.horizon
    past = simulate(
        drawing,
        [_part(each, each.start, min(time, each.end)) for each in known if each.start < time - instant],
    )
    tanks = tuple(
        _tank(drawing, tank, past) if tank.id in drawing.tanks else tank for tank in inputs.plant.tanks
    )
    cargoes, receipts = tuple(_cargoes(drawing, past, time)), tuple(_receipts(drawing, past, time))
    present = {*drawing.tanks, *(row.id for row in cargoes), *(row.id for row in receipts)}
    pins = [
        CrudePin(
            resource=t.target,
            subject=t.source,
            start=0,
            end=t.end - time,
            amount=_part(t, time, t.end).amount,
        )
        for t in known
        if t.start < time - instant and t.end > time + instant
    ]
    pins += [
        p.but(start=max(0.0, p.start - time), end=p.end - time)
        for p in study.pins
        if p.start >= time - instant
    ]
    later = after(study, time)
    settling = _settling(drawing, past, time, {pin.resource for pin in pins if pin.start == 0})
    feeds = sum(bool(feed.transfers) for feeds in past.feeds.values() for feed in feeds)
    under_way = len(
        {
            t.target
            for t in known
            if t.target in drawing.cdus and t.start < time - instant < t.end - 2 * instant
        }
    )
    return inputs.plant.but(tanks=tanks), later.but(
        horizon=study.horizon - time,
        cargoes=cargoes,
        receipts=receipts,
        max_feeds=study.max_feeds and max(len(drawing.cdus), study.max_feeds - feeds + under_way, 1),
        pins=tuple(pin for pin in pins if pin.subject in present),
        outages=(*later.outages, *settling),
    )


def _part(transfer: Transfer, start: float, end: float) -> Transfer:
    length = transfer.end - transfer.start
    return (
        transfer.but(start=start, end=end, amount=transfer.amount * (end - start) / length)
        if length > 0
        else transfer
    )


def _tank(drawing: Drawing, tank: Tank, past: Simulation) -> Tank:
    content = {
        crude: amount for crude, amount in past.stocks[tank.id][-1][1].items() if amount > past.drop / 100
    }
    level = sum(content.values())
    within = min(max(level, tank.min_level), tank.capacity)
    if level and abs(within - level) <= past.drop:
        content = {crude: amount * within / level for crude, amount in content.items()}
    fed = sum(
        each.amount for each in past.transfers if each.source == tank.id and each.target in drawing.cdus
    )
    least, most = (
        None if limit is None else max(0.0, limit - fed) for limit in (tank.min_demand, tank.max_demand)
    )
    return tank.but(
        content=content, min_demand=least if least is None or least > past.drop else 0.0, max_demand=most
    )


def _still_aboard(delivery: Cargo | Receipt, past: Simulation, time: float) -> dict[str, object]:
    """The changes to a delivery's row; none if all of it has come."""
    pieces = [each for each in past.transfers if each.source == delivery.id]
    left = delivery.amount - sum(piece.amount for piece in pieces)
    if left <= past.drop:
        return {}
    return {
        "content": {crude: amount * left / delivery.amount for crude, amount in delivery.content.items()},
        "max_pieces": max(1, delivery.max_pieces - sum(piece.end < time for piece in pieces)),
    }


def _cargoes(drawing: Drawing, past: Simulation, time: float) -> Iterator[Cargo]:
    """A vessel that is already waiting arrives at 0; the order of the rows keeps its turn."""
    for call in drawing.calls:
        vessel, first = drawing.vessel_of(call[0]), None
        laytime = max(0.0, vessel.laytime - max(0.0, time - vessel.arrival))
        terms = {
            "berth": vessel.berth,
            "arrival": max(0.0, vessel.arrival - time),
            "demurrage": vessel.demurrage,
        }
        for cargo in call:
            if changes := _still_aboard(cargo, past, time):
                yield cargo.but(parcel_of=first, laytime=laytime, **terms, **changes)
                first = first or cargo.id


def _receipts(drawing: Drawing, past: Simulation, time: float) -> Iterator[Receipt]:
    for receipt in drawing.study.receipts:
        if receipt.end > time and (changes := _still_aboard(receipt, past, time)):
            yield receipt.but(start=max(0.0, receipt.start - time), end=receipt.end - time, **changes)


def _settling(drawing: Drawing, past: Simulation, time: float, filling: set[str | None]) -> Iterator[Outage]:
    for tank in drawing.tanks.values():
        ends = [each.end for each in past.transfers if each.target == tank.id]
        if (
            ends
            and tank.id not in filling
            and (left := max(ends) + drawing.settling_time(tank) - time) > past.instant
        ):
            yield Outage(equipment=tank.id, start=0, end=left)
