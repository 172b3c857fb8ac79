"""Derives the numbered and scaled site from the drawing."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.tank import Tank as DrawnTank
from ullage.solving.kernels.arrays import Floats
from ullage.solving.study import Inputs
from ullage.studies.crude.data import CrudePlan, CrudeStudy, Transfer
from ullage.studies.crude.drawing import Delivery, Drawing
from ullage.studies.crude.problem.appointments import with_pins_and_outages
from ullage.studies.crude.problem.site import (
    Cdu,
    Ends,
    Kind,
    Limits,
    Parcel,
    Scale,
    Site,
    Spec,
    Step,
    Tank,
    Vessel,
)
from ullage.studies.crude.problem.ways import with_ways


def build(inputs: Inputs[CrudeStudy]) -> Site:
    return _Builder(Drawing(inputs)).site()


def build_for_sale(inputs: Inputs[CrudeStudy], typical_margin: float) -> Site:
    """A site whose crude someone else values. It earns nothing, and pays only for its lines and its stock."""
    return _Builder(Drawing(inputs), typical_margin).site()


def plan_of(site: Site, steps: Iterable[Step]) -> CrudePlan:
    """The steps in the project's ids and units."""
    amount_unit, time_unit, _ = site.scale
    transfers: list[Transfer] = []
    latest: dict[Ends, int] = {}
    for step in steps:
        continuing = {pin.source for pin in site.pins_of(step) if pin.continues}
        for source, amount in zip(step.sources, step.amounts, strict=True):
            transfer = Transfer(
                source=(site.parcels if step.kind is Kind.UNLOADING else site.tanks)[source].id,
                target=(site.cdus if step.kind is Kind.FEED else site.tanks)[step.target].id,
                start=_tidy(step.start) * time_unit,
                end=_tidy(step.end) * time_unit,
                amount=_tidy(amount) * amount_unit,
            )
            ends = (step.kind, source, step.target)
            if source in continuing and ends in latest:
                begun = transfers[latest[ends]]
                transfers[latest[ends]] = begun.but(end=transfer.end, amount=begun.amount + transfer.amount)
            else:
                latest[ends] = len(transfers)
                transfers.append(transfer)
    return CrudePlan(transfers=tuple(sorted(transfers, key=lambda transfer: transfer.start)))


def _tidy(value: float) -> float:
    """Without the engine's last digits of noise, so that 2.9999999999999996 reads as 3."""
    return max(0.0, round(value * 2**36) / 2**36)


def _power_of_two(value: float) -> float:
    """Scaling by one loses no digits."""
    return 2.0 ** math.floor(math.log2(value)) if value > 0 else 1.0


class _Builder:
    def __init__(self, drawing: Drawing, typical_margin: float | None = None) -> None:
        self.drawing, self.study = drawing, drawing.study
        self.numbers = {id: number for number, id in enumerate(drawing.tanks)}
        stocks = [tank.opening_level for tank in drawing.tanks.values()]
        stocks += [delivery.amount for delivery in drawing.deliveries.values()]
        self.all_crude = sum(stocks)
        self.amount = _power_of_two(max(stocks) / 32)
        self.time = _power_of_two(self.study.horizon / 8)
        margins = np.array([crude.margin for crude in drawing.crudes]) * (self.study.objective != "logistics")
        self.money = _power_of_two(max(np.abs(margins).max() * self.amount, self._largest_cost() / 8))
        self.cost = (self.study.objective != "margin") / self.money
        self.holding, self.carriage = self.cost, 0.0
        if typical_margin is not None:
            self.money, margins = self.amount * typical_margin, 0.0 * margins
            self.holding, self.carriage = 1 / self.money, self.amount / self.money
        self.columns = [margins * self.amount / self.money]
        self.traits: dict[tuple[str, str], tuple[int, float, float]] = {}

    def site(self) -> Site:
        drawing, study = self.drawing, self.study
        tanks = tuple(map(self._tank, drawing.tanks.values()))
        cdus = tuple(
            self._cdu(cdu, times) for cdu in drawing.cdus.values() for times in drawing.running_times(cdu.id)
        )
        vessels, parcels = self._deliveries()
        transfers = {
            (self.numbers[source], target): rate
            for source in drawing.tanks
            for target, rate in self._lines(source).items()
        }
        site = Site(
            horizon=study.horizon / self.time,
            traits=np.column_stack(self.columns),
            tanks=tanks,
            cdus=cdus,
            vessels=tuple(vessels),
            parcels=tuple(parcels),
            transfers=transfers,
            most_feeds=study.max_feeds or math.inf,
            shortest_feed=study.min_feed_duration / self.time,
            smallest_transfer=study.min_transfer / self.amount,
            switch_cost=study.switch_cost * self.cost,
            scale=Scale(
                self.amount, self.time, -self.money if study.objective == "logistics" else self.money
            ),
            lines=(),
            ways={},
            line_costs={},
            outages={},
            pins=(),
            frozen=(study.frozen_until or 0.0) / self.time,
            outside_margin=float(bool(self.carriage)),
        )
        return with_pins_and_outages(with_ways(site, drawing, self.carriage), drawing)

    def _largest_cost(self) -> float:
        study = self.study
        rates = [study.unloading_cost, study.waiting_cost, *(cargo.demurrage for cargo in study.cargoes)]
        rates += [32 * self.amount * tank.holding_cost for tank in self.drawing.tanks.values()]
        return 0.0 if study.objective == "margin" else max(study.switch_cost, max(rates) * self.time)

    def _amounts(self, low: float | None, high: float | None) -> Limits:
        return Limits((low or 0.0) / self.amount, math.inf if high is None else high / self.amount)

    def _rates(self, low: float, high: float) -> Limits:
        return Limits(low * self.time / self.amount, high * self.time / self.amount)

    def _content(self, content: Mapping[str, float]) -> Floats:
        return np.array([content.get(crude.id, 0.0) for crude in self.drawing.crudes]) / self.amount

    def _lines(self, source: str) -> dict[int, Limits]:
        rates = {tank: self.drawing.line_rates(source, tank) for tank in self.drawing.tanks_after(source)}
        return {
            self.numbers[tank]: self._rates(low, high)
            for tank, (low, high) in rates.items()
            if 0 < high >= low
        }

    def _tank(self, tank: DrawnTank) -> Tank:
        return Tank(
            id=tank.id,
            name=tank.name,
            level=self._amounts(tank.min_level, min(tank.capacity, self.all_crude)),
            opening=self._content(tank.content),
            specs=self._specs(tank) if self.drawing.cdus_of(tank.id) else (),
            demand=self._amounts(tank.min_demand, tank.max_demand),
            closing=self._amounts(tank.min_closing, tank.max_closing),
            holding=tank.holding_cost * self.amount * self.time * self.holding,
            settling=self.drawing.settling_time(tank) / self.time,
        )

    def _cdu(self, cdu: ContinuousUnit, times: tuple[float, float]) -> Cdu:
        least, most = self.drawing.cdu_rates(cdu)
        alone = cdu.max_tanks == 1
        lines = {}
        for tank in self.drawing.tanks_before(cdu.id):
            low, high = self.drawing.line_rates(tank, cdu.id)
            low, high = max(low, least if alone else 0.0), min(high, most)
            if 0 < high >= low:
                lines[self.numbers[tank]] = self._rates(low, high)
        rate = Limits() if alone else self._rates(least, most)
        span = Limits(times[0] / self.time, times[1] / self.time)
        return Cdu(cdu.id, cdu.name, lines, rate, min(cdu.max_tanks, len(lines)), self._specs(cdu), span)

    def _deliveries(self) -> tuple[list[Vessel], list[Parcel]]:
        drawing, study, time = self.drawing, self.study, self.time
        vessels: list[Vessel] = []
        parcels: list[Parcel] = []

        def add(row: Delivery, window: Limits, lines: dict[int, Limits]) -> None:
            berth = list(drawing.supplies).index(drawing.supply_of(row) or "")
            content = self._content(row.content)
            parcels.append(
                Parcel(row.id, row.name, len(vessels), berth, content, window, lines, row.max_pieces)
            )

        for call in drawing.calls:
            ship = drawing.vessel_of(call[0])
            for cargo in call:
                add(cargo, Limits(ship.arrival / time, study.horizon / time), self._lines(cargo.id))
            costs = (
                rate * time * self.cost for rate in (study.waiting_cost, study.unloading_cost, ship.demurrage)
            )
            vessels.append(
                Vessel(ship.arrival / time, next(costs), next(costs), next(costs), ship.laytime / time)
            )
        for receipt in sorted(study.receipts, key=lambda receipt: receipt.start):
            pace = receipt.amount / (receipt.end - receipt.start)
            steady = self._rates(pace, pace)
            lines = {
                n: steady for n, rate in self._lines(receipt.id).items() if rate.excess(steady.low) < 1e-9
            }
            add(receipt, Limits(receipt.start / time, receipt.end / time), lines)
            vessels.append(Vessel(receipt.start / time, 0.0, 0.0, 0.0, 0.0))
        return vessels, parcels

    def _trait(self, key: tuple[str, str], values: Floats) -> tuple[int, float, float]:
        """The number of a trait that runs from 0 to 1, with the least value and range that it stands for."""
        if key not in self.traits:
            spread = float(np.ptp(values)) or 1.0
            self.traits[key] = (len(self.columns), float(values.min()), spread)
            self.columns.append((values - values.min()) / spread)
        return self.traits[key]

    def _specs(self, owner: DrawnTank | ContinuousUnit) -> tuple[Spec, ...]:
        """Each limit as a sum that is linear in the crudes' volumes, weighed by density if by mass."""
        specs, crudes = [], self.drawing.crudes
        for quality in self.drawing.specified:
            values = np.array([quality.to_index(crude.properties[quality.id]) for crude in crudes])
            density = quality.density or "" if quality.blending == "mass" else ""
            weights = np.array([crude.properties[density] if density else 1.0 for crude in crudes])
            for sign, limits in ((1.0, owner.max_quality), (-1.0, owner.min_quality)):
                limit = quality.to_index(limits[quality.id]) if quality.id in limits else None
                excess = sign * weights * (values - (limit or 0.0))
                if limit is None or excess.max() <= 0:
                    continue
                size = float(max(np.ptp(excess), excess.max()))
                parts = [(self._trait((quality.id, density), values * weights), sign / size)]
                if density:
                    parts.append((self._trait((density, "weight"), weights), -sign * limit / size))
                offset = sum(factor * least for (_, least, _), factor in parts)
                terms = tuple((trait, factor * spread) for (trait, _, spread), factor in parts)
                specs.append(Spec(terms, offset - (0.0 if density else sign * limit / size)))
        return tuple(specs)
