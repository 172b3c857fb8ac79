"""Simple sums that prove that complete data has no schedule."""

from collections.abc import Iterator

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.measures import figure
from ullage.plant.problems import Problem
from ullage.plant.tank import Tank
from ullage.solving.study import Inputs
from ullage.studies.crude.data import CrudeStudy, Receipt
from ullage.studies.crude.drawing import Drawing

_ABOVE = 1 + 1e-9


def impossibilities(inputs: Inputs[CrudeStudy], drawing: Drawing) -> Iterator[Problem]:
    for rule in (_room_for_cargoes, _time_to_unload, _feeds, _blends):
        for message, *about in rule(inputs, drawing):
            yield Problem(message, tuple(about), "impossible")


def _open_lines(drawing: Drawing, id: str) -> dict[str, float]:
    """The highest rate from a delivery to each tank that can take it."""
    delivery, rates = (
        drawing.deliveries[id],
        {tank: drawing.line_rates(id, tank) for tank in drawing.tanks_after(id)},
    )
    if isinstance(delivery, Receipt):
        pace = delivery.amount / (delivery.end - delivery.start)
        return {tank: pace for tank, (low, high) in rates.items() if low <= pace <= high}
    return {tank: high for tank, (low, high) in rates.items() if 0 < high >= low}


def _room_for_cargoes(inputs: Inputs[CrudeStudy], drawing: Drawing) -> Iterator[tuple[str, ...]]:
    quantity = inputs.measures.quantity
    for id, delivery in drawing.deliveries.items():
        tanks = [drawing.tanks[tank] for tank in _open_lines(drawing, id)]
        if not tanks:
            yield f"No line from {delivery.name} allows a rate at which it can flow. Raise their rates.", id
            continue
        largest = max(tanks, key=lambda tank: tank.capacity - tank.min_level)
        room = largest.capacity - largest.min_level
        if delivery.amount > delivery.max_pieces * room * _ABOVE:
            yield (
                f"{delivery.name} brings {quantity(delivery.amount)}, but its largest tank, {largest.name}, "
                f"takes {quantity(room)} at most. Allow it more pieces, or a larger tank.",
                id,
                largest.id,
            )


def _time_to_unload(inputs: Inputs[CrudeStudy], drawing: Drawing) -> Iterator[tuple[str, ...]]:
    measures, horizon = inputs.measures, inputs.study.horizon
    free: dict[str, float] = {}
    for call in drawing.calls:
        vessel, berth = drawing.vessel_of(call[0]), drawing.supply_of(call[0]) or ""
        rates = [max(_open_lines(drawing, cargo.id).values(), default=0.0) for cargo in call]
        needed = sum(cargo.amount / rate for cargo, rate in zip(call, rates, strict=True) if rate)
        start = max(vessel.arrival, free.get(berth, 0.0))
        free[berth] = start + needed
        if free[berth] > horizon * _ABOVE:
            begins = (
                "arrives" if start == vessel.arrival else f"can have {inputs.name(berth)} at the earliest"
            )
            pace, remedy = "", "Lengthen the horizon, or leave the vessel out."
            setters: tuple[str, ...] = ()
            if start < horizon and all(rates):
                slowest, rate = max(zip(call, rates, strict=True), key=lambda pair: pair[0].amount / pair[1])
                lines = _open_lines(drawing, slowest.id)
                limit, setters = drawing.max_rate_setter(slowest.id, max(lines, key=lines.__getitem__))
                pace = f" at {measures.quantity(rate, '{amount}/{time}')}"
                remedy = f"Raise {limit}, or lengthen the horizon."
            yield (
                f"{vessel.name} {begins} on {measures.moment(start)} and needs "
                f"{measures.quantity(needed, '{time}', 3)} to unload{pace}, but the horizon ends on "
                f"{measures.moment(horizon)}. {remedy}",
                vessel.id,
                berth,
                *setters,
            )


def _feeds(inputs: Inputs[CrudeStudy], drawing: Drawing) -> Iterator[tuple[str, ...]]:
    study, quantity = inputs.study, inputs.measures.quantity
    running = {id: times for id in drawing.cdus if (times := drawing.running_times(id))}
    at_outset = [id for id, times in running.items() if times[0][0] == 0]
    for cdu in map(drawing.cdus.__getitem__, running):
        least, most = drawing.cdu_rates(cdu)
        rates = {tank: drawing.line_rates(tank, cdu.id) for tank in drawing.tanks_before(cdu.id)}
        usable = [tank for tank, (low, high) in rates.items() if 0 < min(high, most) >= low]
        fastest = sum(sorted(rates[tank][1] for tank in usable)[-cdu.max_tanks :])
        if not usable or fastest * _ABOVE < least:
            yield f"No line to {cdu.name} allows a rate at which it can run. Change their rates.", cdu.id
        elif cdu.id in at_outset and all(
            drawing.tanks[t].opening_level <= drawing.tanks[t].min_level and (least or rates[t][0])
            for t in usable
        ):
            message = (
                f"{cdu.name} must be fed from the start, but its tanks open empty. Give one of them stock."
            )
            yield message, cdu.id, *usable
    charging = [tank for tank in drawing.tanks.values() if drawing.cdus_of(tank.id)]
    if len(charging) < len(at_outset):
        yield (
            f"Each of the {len(at_outset)} CDUs needs a tank of its own at all times, but only "
            f"{len(charging)} can feed them. Draw more lines to the CDUs.",
            *drawing.cdus,
        )
    at_once = max(cdu.max_tanks for cdu in drawing.cdus.values())
    needed = max(
        sum(map(len, running.values())), -(-sum(bool(tank.min_demand) for tank in charging) // at_once)
    )
    if study.max_feeds is not None and study.max_feeds < needed:
        message = f"CDUs and demands need {needed} feeds, but max feeds is {study.max_feeds}. Raise it."
        yield message, study.id
    if study.min_feed_duration > study.horizon and not study.pins:
        yield "The min feed duration is longer than the horizon. Shorten it.", study.id
    for tank in drawing.tanks.values():
        if (tank.min_closing or 0) > tank.capacity or (
            tank.max_closing is not None and tank.max_closing < tank.min_level
        ):
            yield f"{tank.name} has a closing stock outside its level limits. Change one of them.", tank.id
    for tank in charging:
        fastest, unit = max((drawing.top_rate(tank.id, id), id) for id in drawing.cdus_of(tank.id))
        if tank.min_demand and tank.min_demand > study.horizon * fastest * _ABOVE:
            limit, setters = drawing.max_rate_setter(tank.id, unit)
            yield (
                f"{tank.name} must deliver {quantity(tank.min_demand)}, but can feed "
                f"{quantity(study.horizon * fastest)} at most within the horizon. Lower its demand, or raise {limit}.",
                tank.id,
                *setters,
            )


def _blends(inputs: Inputs[CrudeStudy], drawing: Drawing) -> Iterator[tuple[str, ...]]:
    reaching: dict[str, set[str]] = {id: set() for id in (*drawing.tanks, *drawing.cdus)}
    origins = [([id], tank.content) for id, tank in drawing.tanks.items()]
    origins += [(drawing.tanks_after(id), delivery.content) for id, delivery in drawing.deliveries.items()]
    onward = {id: drawing.downstream([id]) for id in drawing.tanks}
    for first, content in origins:
        for tank in set().union(*(onward[id] for id in first)):
            reaching[tank].update(crude for crude, amount in content.items() if amount > 0)
    owners: list[Tank | ContinuousUnit] = [tank for tank in drawing.tanks.values() if tank.min_demand]
    for cdu in drawing.cdus.values():
        tanks = drawing.tanks_before(cdu.id)
        reaching[cdu.id].update(*(reaching[tank] for tank in tanks))
        must_flow = drawing.cdu_rates(cdu)[0] or all(drawing.line_rates(tank, cdu.id)[0] for tank in tanks)
        if must_flow and drawing.running_times(cdu.id):
            owners.append(cdu)
    for owner in owners:
        for quality in drawing.specified:
            values = [
                crude.properties[quality.id] for crude in drawing.crudes if crude.id in reaching[owner.id]
            ]
            low, high = owner.min_quality.get(quality.id), owner.max_quality.get(quality.id)
            if values and low is not None and low > max(values):
                fault = (
                    f"at least {figure(low)}, but the crudes that reach it have {figure(max(values))} at most"
                )
            elif values and high is not None and high < min(values):
                fault = (
                    f"at most {figure(high)}, but the crudes that reach it have {figure(min(values))} or more"
                )
            else:
                continue
            remedy = "Ease the limit, or draw a line from other crude."
            yield f"{owner.name} needs {quality.name} of {fault}. {remedy}", owner.id, quality.id
