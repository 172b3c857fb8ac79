"""The part of the plant that a plan concerns, and the terms that hold in each period."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.distillation import CutYield
from ullage.plant.materials import Material, Property
from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.plant.routes import Way, in_flow_order, reachable
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank
from ullage.solving.study import Inputs
from ullage.studies.planning.data import FlowLimit, PlanningStudy
from ullage.studies.planning.drawing.streams import Port, Sorter, Stream
from ullage.studies.planning.drawing.submodels import Submodel, conversion_units, submodels

Place = Supply | ContinuousUnit | Pool | Tank | Outlet


class Deal(NamedTuple):
    price: float
    low: float
    high: float


class Drawing:
    """Whatever is joined to a product, by lines in either direction."""

    def __init__(self, inputs: Inputs[PlanningStudy]) -> None:
        self.inputs, self.plant, self.study = inputs, inputs.plant, inputs.study
        known = {id: each for id, each in self.plant.equipment.items() if isinstance(each, Place)}
        routes, neighbours = [], defaultdict(list)
        for route in self.plant.routes.values():
            source, target = known.get(route.source), known.get(route.target)
            if source and target and source.has_outlet and target.has_inlet:
                routes.append(route)
                neighbours[route.source].append(route.target)
                neighbours[route.target].append(route.source)
        joined = reachable((outlet.id for outlet in self.plant.outlets), neighbours.__getitem__)
        self.places: dict[str, Place] = {id: each for id, each in known.items() if id in joined}
        self.materials: dict[str, Material] = {each.id: each for each in self.plant.materials}
        converting = conversion_units(self.plant)
        units = [each for each in self.places.values() if isinstance(each, ContinuousUnit)]
        self.cdus = [unit for unit in units if unit.id not in converting]
        self.units: dict[str, list[Submodel]] = {unit.id: [] for unit in units if unit.id in converting}
        """The conversion units, with their modes."""
        for submodel in submodels(self.plant) if self.units else ():
            self.units.get(submodel.unit, []).append(submodel)
        self._modes = {id: [mode for mode in self.plant.modes if mode.unit == id] for id in self.units}
        self.submodels = {each.mode.id: each for modes in self.units.values() for each in modes}
        sorter = Sorter(self.plant, {cdu.id for cdu in self.cdus}, self.units)
        self.streams = [each for route in routes if route.source in joined for each in sorter.streams(route)]
        self.unclear = sorter.unclear
        self.into: dict[str, list[Stream]] = defaultdict(list)
        self.out_of: dict[str, list[Stream]] = defaultdict(list)
        for stream in self.streams:
            self.into[stream.target].append(stream)
            self.out_of[stream.source].append(stream)
        self.lines = list(
            {line.id: line for id in self.places for each in self.into[id] for line in each.lines}.values()
        )
        sources = {id: [stream.source for stream in self.into[id]] for id in self.places}
        self.in_flow_order = [self.places[id] for id in in_flow_order(sources)]
        """Only recycles run against it."""
        self._terms = {(row.equipment, row.period - 1): row for row in self.study.terms}

    @property
    def taking_part(self) -> list[str]:
        """The ids of the equipment, the modes and the lines."""
        modes = (mode.id for modes in self._modes.values() for mode in modes)
        return [*self.places, *modes, *(line.id for line in self.lines)]

    @cached_property
    def ways(self) -> dict[tuple[str, ...], tuple[Way, Stream]]:
        """By the ids of their lines."""
        return {way.line_ids: (way, stream) for stream in self.streams for way in stream.ways}

    def is_cdu(self, id: str) -> bool:
        return isinstance(self.places.get(id), ContinuousUnit) and id not in self.units

    def ports(self, unit: str) -> list[Port]:
        """A unit's inlets, then its outlets."""
        if unit not in self.units:
            return list(dict.fromkeys(each.start for each in self.out_of[unit] if each.start.side == "out"))
        modes = self._modes[unit]
        inlets = (Port(unit, "in", id) for mode in modes for id in (*mode.consumes, *mode.side_inputs))
        outlets = (Port(unit, "out", id) for mode in modes for id in mode.produces)
        return list(dict.fromkeys((*inlets, *outlets)))

    def streams_into(self, port: Port) -> list[Stream]:
        return [stream for stream in self.into[port.place] if stream.end == port]

    def deal(self, place: Supply | ContinuousUnit | Outlet, period: int) -> Deal:
        """The price and the limits on the amount, in a period counted from 0."""
        price, low, high = 0.0, None, None
        if isinstance(place, Supply):
            price = self.materials[place.material].cost if place.material else 0.0
            low, high = place.min_amount, place.max_amount
        elif isinstance(place, Outlet):
            price, low, high = place.price, place.min_demand, place.max_demand
        else:
            low, high = self.per_period(place.min_rate or 0.0), self.per_period(place.max_rate)
        if row := self._terms.get((place.id, period)):
            price = price if row.price is None else row.price
            low = low if row.min_amount is None else row.min_amount
            high = high if row.max_amount is None else row.max_amount
        return Deal(price, low or 0.0, math.inf if high is None else high)

    def disposal_cost(self, port: Port) -> float | None:
        """None where nothing may be thrown away."""
        place = self.places.get(port.place)
        if isinstance(place, Pool) and not port.side:
            return place.disposal_cost
        made = (
            port.side == "out"
            and port.place in self.units
            and any(port.material in mode.produces for mode in self._modes[port.place])
        )
        return self.materials[port.material].disposal_cost if made else None

    def flow_limits(self, period: int) -> list[FlowLimit]:
        return [row for row in self.study.flow_limits if row.period in (None, period + 1)]

    def stock_range(self, tank: Tank, closing: bool) -> tuple[float, float]:
        """The least and the most that it may hold after a stage. `closing` is for the last."""
        least = (tank.min_closing or 0.0) if closing else 0.0
        most = tank.max_closing if closing and tank.max_closing is not None else math.inf
        return max(tank.min_level, least), min(tank.capacity, most)

    def per_period(self, rate: float | None) -> float:
        return math.inf if rate is None else rate * self.study.period_length

    def needs_density(self, measured: Property) -> bool:
        return measured.blending != self.study.flows_in

    def takers(self, cdu: str, blend: str, cut: str) -> list[Port]:
        """Where a cut leaves a CDU: by lines that name it, and to each pool that lists it. One is right."""
        return list(
            dict.fromkeys(
                stream.start
                for stream in self.out_of[cdu]
                if stream.start == (cdu, "out", cut)
                or (
                    stream.start.side == "listed"
                    and isinstance(pool := self.places[stream.target], Pool)
                    and pool.takes(blend, cut)
                )
            )
        )

    @cached_property
    def _yield_tables(self) -> dict[tuple[str | None, ...], list[CutYield]]:
        tables: dict[tuple[str | None, ...], list[CutYield]] = defaultdict(list)
        for row in self.plant.yields:
            tables[row.unit, row.crude, row.blend].append(row)
        return dict(tables)

    def yield_table(self, cdu: str | None, crude: str, blend: str) -> list[CutYield]:
        return self._yield_tables.get((cdu, crude, blend)) or self._yield_tables.get((None, crude, blend), [])

    def blends_for(self, crude: str, cdu: str | None = None) -> list[str]:
        """A yield table says in which blends a crude may be distilled. Otherwise it may be in any."""
        cdus = [cdu] if cdu else [None, *(each.id for each in self.cdus)]
        return [
            blend.id
            for blend in self.plant.blends
            if self.study.yields_from != "table" or any(self.yield_table(at, crude, blend.id) for at in cdus)
        ]

    def upstream(self, port: Port) -> set[Port]:
        """The port, and all whose material can reach it unconverted."""
        return reachable([port], lambda at: (stream.start for stream in self.streams_into(at)))

    def materials_from(self, port: Port) -> Iterator[str]:
        """What begins its way at a port, apart from cuts."""
        place = self.places[port.place]
        if isinstance(place, Supply) and place.material:
            yield place.material
        elif isinstance(place, Tank):
            yield from (material for material, amount in place.content.items() if amount > 0)
        elif port.side == "out" and place.id in self.units:
            yield port.material

    @cached_property
    def crudes(self) -> dict[Stream, list[str]]:
        """All that each stream into a CDU may hold."""
        found = {}
        for stream in (each for cdu in self.cdus for each in self.into[cdu.id]):
            held = {
                material for port in self.upstream(stream.start) for material in self.materials_from(port)
            }
            found[stream] = [id for id in self.materials if id in held]
        return found

    def feeds(self, cdu: str) -> list[tuple[Stream, str, str]]:
        """Each way to feed a CDU: the stream, a crude in it and the blend."""
        return [
            (stream, crude, blend)
            for stream in self.into[cdu]
            for crude in self.crudes[stream]
            for blend in self.blends_for(crude, cdu)
        ]
