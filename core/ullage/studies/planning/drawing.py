"""The part of the plant that a plan concerns, and the terms that hold in each period."""

import math
from collections import defaultdict
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.materials import Material
from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.plant.routes import Route, Way, reachable
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank
from ullage.solving.study import Inputs
from ullage.studies.planning.data import PlanningStudy

Place = Supply | ContinuousUnit | Pool | Tank | Outlet
Origin = str | tuple[str, str, str]
"""A material, or the (crude, blend, cut) that a CDU makes."""


class Deal(NamedTuple):
    price: float
    low: float
    high: float


class Drawing:
    """Whatever is joined to a product, by lines in either direction."""

    def __init__(self, inputs: Inputs[PlanningStudy]) -> None:
        self.inputs, self.plant, self.study = inputs, inputs.plant, inputs.study
        known = {id: each for id, each in self.plant.equipment.items() if isinstance(each, Place)}
        self.into: dict[str, list[Route]] = defaultdict(list)
        self.out_of: dict[str, list[Route]] = defaultdict(list)
        for route in self.plant.routes.values():
            source, target = known.get(route.source), known.get(route.target)
            if source and target and source.has_outlet and target.has_inlet:
                self.into[route.target].append(route)
                self.out_of[route.source].append(route)
        joined = reachable(
            (outlet.id for outlet in self.plant.outlets),
            lambda id: (end for to in self.into[id] + self.out_of[id] for end in (to.source, to.target)),
        )
        self.places: dict[str, Place] = {id: each for id, each in known.items() if id in joined}
        self.materials: dict[str, Material] = {each.id: each for each in self.plant.materials}
        self.cdus = [each for each in self.places.values() if isinstance(each, ContinuousUnit)]
        self.lines = list(
            {line.id: line for id in self.places for route in self.into[id] for line in route.lines}.values()
        )
        self.loop: tuple[str, ...] = ()
        sources = {id: [route.source for route in self.into[id]] for id in self.places}
        try:
            self.in_flow_order = [self.places[id] for id in TopologicalSorter(sources).static_order()]
        except CycleError as cycle:
            self.in_flow_order, self.loop = [], tuple(cycle.args[1][:-1])
        self._terms = {(row.equipment, row.period - 1): row for row in self.study.terms}

    @property
    def taking_part(self) -> list[str]:
        """The ids of the equipment and the lines."""
        return [*self.places, *(line.id for line in self.lines)]

    @cached_property
    def ways(self) -> dict[tuple[str, ...], Way]:
        """By the ids of their lines."""
        return {way.line_ids: way for id in self.places for route in self.into[id] for way in route.ways}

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

    def stock_range(self, tank: Tank, closing: bool) -> tuple[float, float]:
        """The least and the most that it may hold after a stage. `closing` is for the last."""
        least = (tank.min_closing or 0.0) if closing else 0.0
        most = tank.max_closing if closing and tank.max_closing is not None else math.inf
        return max(tank.min_level, least), min(tank.capacity, most)

    def per_period(self, rate: float | None) -> float:
        return math.inf if rate is None else rate * self.study.period_length

    def pools_for(self, cdu: str, blend: str, cut: str) -> list[Pool]:
        targets = (self.places[route.target] for route in self.out_of[cdu])
        return [pool for pool in targets if isinstance(pool, Pool) and pool.takes(blend, cut)]

    @cached_property
    def _stated(self) -> set[tuple[str | None, str | None]]:
        return {(row.crude, row.blend) for row in self.plant.yields}

    def blends_for(self, crude: str) -> list[str]:
        """A yield table says in which blends a crude may be distilled. Otherwise it may be in any."""
        by_table = self.study.yields_from == "table"
        return [each.id for each in self.plant.blends if not by_table or (crude, each.id) in self._stated]

    def crude_from(self, source: str) -> str | None:
        """The material that leaves a place, if it can only ever be one."""
        origin, *others = self.origins[source] or [None]
        return origin if isinstance(origin, str) and not others else None

    def feeds(self, cdu: str) -> list[tuple[Route, str, str]]:
        """Each way to feed a CDU: the route, its crude and the blend."""
        crudes = [(route, self.crude_from(route.source)) for route in self.into[cdu]]
        return [(route, crude, blend) for route, crude in crudes if crude for blend in self.blends_for(crude)]

    @cached_property
    def origins(self) -> dict[str, set[Origin]]:
        """All that can reach each place."""
        found: dict[str, set[Origin]] = defaultdict(set)
        for place in self.in_flow_order:
            here = found[place.id]
            if isinstance(place, Supply) and place.material:
                here.add(place.material)
            if isinstance(place, Tank):
                here.update(material for material, amount in place.content.items() if amount > 0)
            for route in self.into[place.id]:
                if not isinstance(self.places[route.source], ContinuousUnit):
                    here |= found[route.source]
                elif isinstance(place, Pool):
                    here.update(
                        (crude, blend, cut)
                        for crude in found[route.source]
                        if isinstance(crude, str)
                        for blend in self.blends_for(crude)
                        for cut in place.cuts
                        if place.takes(blend, cut)
                    )
        return found
