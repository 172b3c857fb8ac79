"""The part of the drawing that concerns the crude study, and the role of each piece in it."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.materials import Material, Property
from ullage.plant.routes import Route, Way, capacity, reachable
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank
from ullage.solving.phrases import listed
from ullage.solving.schedules.desk import cut_off_times, outage_times
from ullage.solving.study import Inputs
from ullage.studies.crude.data import Cargo, CrudePin, CrudeStudy, Receipt

Delivery = Cargo | Receipt


class Drawing:
    def __init__(self, inputs: Inputs[CrudeStudy]) -> None:
        self.plant, self.study = inputs.plant, inputs.study
        self.name = inputs.name
        self.outages = outage_times(inputs)
        self.deliveries: dict[str, Delivery] = {row.id: row for row in self.study.cargoes}
        self.deliveries |= {row.id: row for row in self.study.receipts}

    @cached_property
    def tanks(self) -> dict[str, Tank]:
        """All but those kept for another study's material or filled by a unit, unless crude reaches them."""
        tanks = {tank.id: tank for tank in self.plant.tanks}
        units = {unit.id for unit in self.plant.continuous_units}
        rundown = {target for source, target in self.plant.routes if source in units}
        filled: dict[str, list[str]] = defaultdict(list)
        for source, target in self.plant.routes:
            if target in tanks:
                filled[source].append(target)
        reached = reachable(filter(None, map(self.supply_of, self.deliveries.values())), filled.__getitem__)
        return {
            id: tank for id, tank in tanks.items() if id in reached or not (tank.material or id in rundown)
        }

    @cached_property
    def cdus(self) -> dict[str, ContinuousUnit]:
        """The units that those tanks feed, and any other that has no modes, but no conversion unit."""
        with_modes = {mode.unit for mode in self.plant.modes}
        fed = {target for source, target in self.plant.routes if source in self.tanks}
        units = (unit for unit in self.plant.continuous_units if unit.planned_as != "conversion")
        return {unit.id: unit for unit in units if unit.id in fed or unit.id not in with_modes}

    @cached_property
    def supplies(self) -> dict[str, Supply]:
        used = {self.supply_of(delivery) for delivery in self.deliveries.values()}
        return {supply.id: supply for supply in self.plant.supplies if supply.id in used}

    @cached_property
    def taking_part(self) -> set[str]:
        """The ids of the equipment and the lines."""
        sources, targets = self.supplies.keys() | self.tanks.keys(), self.tanks.keys() | self.cdus.keys()
        routes = [
            each for each in self.plant.routes.values() if each.source in sources and each.target in targets
        ]
        return {*sources, *targets, *(id for route in routes for id in route.line_ids)}

    @cached_property
    def crudes(self) -> list[Material]:
        holders: list[Tank | Delivery] = [*self.tanks.values(), *self.deliveries.values()]
        present = {id for holder in holders for id, amount in holder.content.items() if amount > 0}
        return [material for material in self.plant.materials if material.id in present]

    @cached_property
    def specified(self) -> list[Property]:
        """The properties that some feed has a limit on."""
        limited: list[Tank | ContinuousUnit] = [t for t in self.tanks.values() if self.cdus_of(t.id)]
        limited += self.cdus.values()
        ids = {id for each in limited for id in (*each.min_quality, *each.max_quality)}
        return [each for each in self.plant.properties if each.id in ids]

    @cached_property
    def calls(self) -> list[list[Cargo]]:
        """Each vessel's parcels in the order of the table, and the vessels in order of arrival."""
        parcels: dict[str, list[Cargo]] = {}
        for cargo in self.study.cargoes:
            parcels.setdefault(self.vessel_of(cargo).id, []).append(cargo)
        return sorted(parcels.values(), key=lambda call: self.vessel_of(call[0]).arrival)

    @cached_property
    def pins(self) -> list[CrudePin]:
        """One for each task: of two that the same task keeps, the one that says more."""
        kept: list[CrudePin] = []
        alike: dict[object, list[int]] = defaultdict(list)
        for pin in sorted(self.study.pins, key=lambda pin: (pin.runs_on, -pin.end)):
            known = alike[pin.subject, pin.resource]
            number = next((n for n in known if pin.is_met_by(kept[n].placement)), None)
            if number is None:
                known.append(len(kept))
                kept.append(pin)
            elif (longer := kept[number]).amount is None and pin.amount is not None and pin.end > pin.start:
                kept[number] = longer.but(
                    amount=pin.amount * (longer.end - longer.start) / (pin.end - pin.start)
                )
        return sorted(kept, key=lambda pin: pin.start)

    @cached_property
    def _targets(self) -> dict[str, list[str]]:
        """The tanks that each piece of equipment has a route to, in the order of their table."""
        order = {id: number for number, id in enumerate(self.tanks)}
        targets: dict[str, list[str]] = {}
        for source, tank in sorted(
            (ends for ends in self.plant.routes if ends[1] in order), key=lambda e: order[e[1]]
        ):
            targets.setdefault(source, []).append(tank)
        return targets

    def vessel_of(self, cargo: Cargo) -> Cargo:
        """The row that holds the vessel's berth, arrival and laytime."""
        first = self.deliveries.get(cargo.parcel_of or "")
        return first if isinstance(first, Cargo) else cargo

    def supply_of(self, delivery: Delivery) -> str | None:
        """With a single berth or pipeline drawn, a row need not name it."""
        by_ship = isinstance(delivery, Cargo)
        named = self.vessel_of(delivery).berth if isinstance(delivery, Cargo) else delivery.pipeline
        if named:
            return named
        suitable = [supply.id for supply in self.plant.supplies if (supply.type == "berth") == by_ship]
        return suitable[0] if len(suitable) == 1 else None

    def route(self, source: str, target: str) -> Route | None:
        """The ways from a delivery or a tank, if the drawing and the delivery allow any."""
        if delivery := self.deliveries.get(source):
            allowed = target in self.tanks and target in (delivery.tanks or self.tanks)
            return self.plant.routes.get((self.supply_of(delivery) or "", target)) if allowed else None
        known = source in self.tanks and (target in self.tanks or target in self.cdus)
        return self.plant.routes.get((source, target)) if known else None

    def outages_on(self, source: str, target: str) -> list[tuple[str, float, float]]:
        """What is out of service at either end of a route, or on all its ways at once, and when."""
        route = self.route(source, target) if self.outages else None
        if route is None:
            return []
        ends = [(end, *times) for end in (route.source, route.target) for times in self.outages.get(end, ())]
        usable = Route(route.source, route.target, tuple(self.way_rates(source, target)))
        return ends + [
            (next(id for id in usable.line_ids if self.is_out(id, (out + back) / 2)), out, back)
            for out, back in cut_off_times(usable, self.outages)
        ]

    def is_out(self, id: str, time: float) -> bool:
        return any(out <= time <= back for out, back in self.outages.get(id, ()))

    def running_times(self, cdu: str) -> list[tuple[float, float]]:
        """When a CDU must be fed: the horizon, less its outages."""
        horizon = self.study.horizon
        edges = [
            0.0,
            *(min(time, horizon) for outage in self.outages.get(cdu, ()) for time in outage),
            horizon,
        ]
        return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if end > start]

    def tanks_after(self, source: str) -> list[str]:
        delivery = self.deliveries.get(source)
        start = self.supply_of(delivery) if delivery else source
        return [tank for tank in self._targets.get(start or "", ()) if self.route(source, tank)]

    def tanks_before(self, target: str) -> list[str]:
        return [tank for tank in self.tanks if self.route(tank, target)]

    def cdus_of(self, tank: str) -> list[str]:
        return [cdu for cdu in self.cdus if (tank, cdu) in self.plant.routes]

    def downstream(self, tanks: Iterable[str]) -> set[str]:
        """The tanks, and all that crude can flow on to."""
        return reachable(tanks, self.tanks_after)

    def way_rates(self, source: str, target: str) -> dict[Way, tuple[float, float]]:
        """The limits of each way's lines, or else the study's. A way that allows no rate is left out if others do."""
        route, defaults = self.route(source, target), self._default_rates(source, target)
        ways = route.ways if route else ()
        rates = {way: _with_defaults(way.min_rate, way.max_rate, defaults) for way in ways}
        return {way: (low, high) for way, (low, high) in rates.items() if 0 < high >= low} or rates

    def line_rates(self, source: str, target: str) -> tuple[float, float]:
        """The limits of one transfer. Lines' own max rates add up over its ways; the study's default does not."""
        rates = self.way_rates(source, target)
        if len(rates) <= 1:
            return next(iter(rates.values()), None) or self._default_rates(source, target)
        lows, highs = zip(*rates.values(), strict=True)
        usable = [way for way, (low, high) in rates.items() if way.max_rate is not None and low <= high]
        return min(lows), max(*highs, capacity(usable))

    def top_rate(self, source: str, target: str) -> float:
        """The most that both the lines and a CDU at their end allow."""
        unit = self.cdu_rates(self.cdus[target])[1] if target in self.cdus else math.inf
        return min(self.line_rates(source, target)[1], unit)

    def max_rate_setter(self, source: str, target: str) -> tuple[str, tuple[str, ...]]:
        """The field that holds a transfer back, in words, and the ids of the rows that have it."""
        most, rates = self.line_rates(source, target)[1], self.way_rates(source, target)
        cdu = self.cdus.get(target)
        unit_binds = cdu is not None and self.cdu_rates(cdu)[1] <= most
        if cdu and unit_binds and cdu.max_rate is not None:
            return f"the max feed rate of {cdu.name}", (cdu.id,)
        by_default = (way.max_rate is None and high == most for way, (_, high) in rates.items())
        if unit_binds or not rates or any(by_default):
            kind = "feed" if cdu else "unloading" if source in self.deliveries else "transfer"
            return f"the study's max {kind} rate", (self.study.id,)
        limited = [way for way in rates if way.max_rate is not None]
        ids = tuple({line.id: 0 for way in limited for line in way.lines if line.max_rate == way.max_rate})
        names = listed(map(self.name, ids), most=3)
        return f"the max rate of the line{'s' * (len(ids) > 1)} {names}", ids

    def _default_rates(self, source: str, target: str) -> tuple[float, float]:
        study, delivery = self.study, self.deliveries.get(source)
        if isinstance(delivery, Receipt):
            return 0.0, math.inf
        if delivery:
            return study.min_unloading_rate, study.max_unloading_rate
        if cdu := self.cdus.get(target):
            least = study.min_feed_rate if cdu.max_tanks == 1 and cdu.min_rate is None else 0.0
            most = study.max_feed_rate if cdu.max_rate is None else cdu.max_rate
            return min(least, most), max(most, cdu.min_rate or 0.0)
        return study.min_transfer_rate, study.max_transfer_rate

    def cdu_rates(self, cdu: ContinuousUnit) -> tuple[float, float]:
        """The limits of all its feeds together. With one tank at a time, the lines carry the defaults."""
        shared = (self.study.min_feed_rate, self.study.max_feed_rate)
        return _with_defaults(cdu.min_rate, cdu.max_rate, shared if cdu.max_tanks > 1 else (0.0, math.inf))

    def settling_time(self, tank: Tank) -> float:
        if tank.settling_time is not None:
            return tank.settling_time
        receives = any((supply.id, tank.id) in self.plant.routes for supply in self.plant.supplies)
        return self.study.settling_time if receives else 0.0


def _with_defaults(
    low: float | None, high: float | None, defaults: tuple[float, float]
) -> tuple[float, float]:
    """A default never contradicts a limit that is given."""
    most = max(defaults[1], low or 0.0) if high is None else high
    return (min(defaults[0], most) if low is None else low), most
