"""Derives the network of a planning study from the drawing."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy import sparse

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.line import Line
from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.plant.routes import Route, Way
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank
from ullage.solving.kernels.arrays import Floats
from ullage.solving.study import Inputs
from ullage.studies.planning.data import LimitKind, PlanningStudy
from ullage.studies.planning.drawing import Drawing, Place
from ullage.studies.planning.problem.fitting import fit_network
from ullage.studies.planning.problem.network import NOWHERE, Column, Legs, Limit, Network, Setting, Spec
from ullage.studies.planning.problem.scaling import scaled
from ullage.studies.planning.problem.screening import screened
from ullage.studies.planning.problem.traits import Traits
from ullage.studies.planning.problem.yields import AssayYields, NetworkYields, TableYields, Yields

_SIDES: tuple[Literal["min", "max"], ...] = ("min", "max")

Charges = Collection[tuple[str, str, str]]
"""The (CDU, crude, blend) that may be distilled in a stage."""


def build(inputs: Inputs[PlanningStudy], batches: Sequence[Charges | None] = (None,)) -> Network:
    """The first period has a stage for each of `batches`, in which None allows any feed."""
    drawing = Drawing(inputs)
    traders = [place for place in drawing.places.values() if isinstance(place, Supply | Outlet)]
    prices = [
        drawing.deal(place, period).price for place in traders for period in range(inputs.study.periods)
    ]
    return screened(scaled(_Builder(drawing, batches).network(), prices))


def _yields(drawing: Drawing, traits: Traits) -> Yields:
    plant, study = drawing.plant, drawing.study
    crudes = list(dict.fromkeys(crude for cdu in drawing.cdus for _, crude, _ in drawing.feeds(cdu.id)))
    if study.yields_from == "table" or not crudes:
        return TableYields(plant, crudes, traits)
    if study.yields_from == "assays":
        return AssayYields(plant, crudes, traits)
    return NetworkYields(plant, crudes, traits, fit_network(plant, study.hidden_nodes))


def _worth_using(route: Route) -> list[Way]:
    """The ways up to the cheapest that has no limit, and any other that has a min amount to fill."""
    ways, needed = [], True
    for way in sorted(route.ways, key=lambda way: way.cost):
        if needed or any(line.min_amount for line in way.lines):
            ways.append(way)
        needed &= way.max_rate is not None or any(line.max_share is not None for line in way.lines)
    return ways


class _Builder:
    def __init__(self, drawing: Drawing, batches: Sequence[Charges | None]) -> None:
        self._drawing = drawing
        self._traits = Traits(drawing.plant)
        self._yields = _yields(drawing, self._traits)
        self._period_of = [0] * len(batches) + list(range(1, drawing.study.periods))
        stages = range(len(self._period_of))
        receivers = [each for each in drawing.in_flow_order if isinstance(each, Pool | Tank | Outlet)]
        self._places = [(place, stage) for stage in stages for place in receivers]
        self._nodes = {(place.id, stage): node for node, (place, stage) in enumerate(self._places)}
        self._columns: list[Column] = []
        self._figures: list[tuple[float, float, int, int]] = []
        self._given: list[Floats] = []
        self._through: dict[tuple[str, int], list[int]] = defaultdict(list)
        """The columns that leave each place, or pass each line, in a period."""
        self._on_route: dict[int, dict[Route, list[int]]] = defaultdict(lambda: defaultdict(list))
        self._arriving: dict[tuple[str, int], list[int]] = defaultdict(list)
        self._limits: list[Limit] = []
        self._entries: list[tuple[int, int, float]] = []
        self._row_ranges: list[tuple[float, float]] = []
        self._settings: dict[tuple[str, int], int] = {}
        self._legs: list[tuple[int, int, int, int, int]] = []
        for stage in stages:
            for place in drawing.in_flow_order:
                if isinstance(place, ContinuousUnit):
                    self._add_distilling(place, stage, batches[stage] if stage < len(batches) else None)
                    continue
                for route in drawing.out_of[place.id]:
                    if not isinstance(drawing.places[route.target], ContinuousUnit):
                        self._add_route(Column("flow", route.source, route.target, stage), route)
                if isinstance(place, Tank):
                    self._add_stock(place, stage)
        for period in range(drawing.study.periods):
            for route, columns in self._on_route[period].items():
                self._add_ways(route, columns, period)
            self._add_limits(period)

    def network(self) -> Network:
        gain, floor, source, target = np.array(self._figures).reshape(-1, 4).T
        rows, columns, weights = np.array(self._entries).reshape(-1, 3).T
        shape = (len(self._limits), len(self._columns))
        limit_low, limit_high = np.array(self._row_ranges).reshape(-1, 2).T
        network = Network(
            columns=self._columns,
            gain=gain,
            floor=floor,
            ceiling=np.where(floor > 0, floor, math.inf),
            source=source.astype(np.intp),
            target=target.astype(np.intp),
            given=np.array(self._given).reshape(len(self._columns), self._traits.count),
            is_mixer=np.array([not isinstance(place, Outlet) for place, _ in self._places], dtype=bool),
            capacity=np.array([self._capacity(place) for place, _ in self._places]),
            needed=np.zeros((len(self._places), self._traits.count), dtype=bool),
            limits=self._limits,
            limit_matrix=sparse.csr_array((weights, (rows.astype(int), columns.astype(int))), shape=shape),
            limit_low=limit_low,
            limit_high=limit_high,
            specs=[],
            settings=[self._setting(blend, stage) for blend, stage in self._settings],
            legs=Legs(*np.array(self._legs, dtype=np.intp).reshape(-1, 5).T),
            traits=self._traits,
            yields=self._yields,
            amount_scale=1.0,
            price_scale=1.0,
        )
        specs = [
            spec for node, (at, stage) in enumerate(self._places) for spec in self._specs(node, at, stage)
        ]
        return replace(network, specs=specs)

    def _add(self, column: Column, gain: float, target: int, material: str | None, floor: float = 0.0) -> int:
        source = NOWHERE if column.kind == "way" else self._nodes.get((column.source, column.stage), NOWHERE)
        self._columns.append(column)
        self._figures.append((gain, floor, source, target))
        properties = self._drawing.materials[material].properties if material else {}
        self._given.append(self._traits.content(properties)[1:])
        return len(self._columns) - 1

    def _add_route(self, column: Column, route: Route) -> int:
        drawing, period = self._drawing, self._period_of[column.stage]
        source, target = drawing.places[route.source], drawing.places[route.target]
        gain = -min(way.cost for way in route.ways)
        if isinstance(source, Supply):
            gain -= drawing.deal(source, period).price
        if isinstance(target, Outlet | ContinuousUnit):
            gain += drawing.deal(target, period).price * (1 if isinstance(target, Outlet) else -1)
        material = source.material if isinstance(source, Supply) else None
        number = self._add(column, gain, self._nodes.get((target.id, column.stage), NOWHERE), material)
        self._arriving[target.id, period].append(number)
        self._through[source.id, period].append(number)
        self._on_route[period][route].append(number)
        return number

    def _add_ways(self, route: Route, columns: list[int], period: int) -> None:
        """All ways carry the same mix, so choosing among them is linear. The route pays for the cheapest."""
        carriers, stage = {route.ways[0]: columns}, self._period_of.index(period)
        if len(route.ways) > 1:
            cheapest, carriers = min(way.cost for way in route.ways), {}
            for way in _worth_using(route):
                column = Column("way", route.source, route.target, stage, lines=way.line_ids)
                carriers[way] = [self._add(column, cheapest - way.cost, NOWHERE, None)]
            weights = {number: 1.0 for (number,) in carriers.values()} | dict.fromkeys(columns, -1.0)
            self._row(Limit("ways", route.source, stage, 0.0, 0.0), weights.items(), 0.0, 0.0)
        for way, numbers in carriers.items():
            for id in way.line_ids:
                self._through[id, period] += numbers

    def _add_distilling(self, cdu: ContinuousUnit, stage: int, charges: Charges | None) -> None:
        drawing, streams = self._drawing, {}
        for route, crude, blend in drawing.feeds(cdu.id):
            if charges is not None and (cdu.id, crude, blend) not in charges:
                continue
            feed = self._add_route(Column("feed", route.source, cdu.id, stage, blend, crude), route)
            setting = self._settings.setdefault((blend, stage), len(self._settings))
            for cut, number in self._yields.cuts.items():
                for pool in drawing.pools_for(cdu.id, blend, cut):
                    if (blend, cut) not in streams:
                        column = Column("cut", cdu.id, pool.id, stage, blend)
                        streams[blend, cut] = self._add_route(column, drawing.plant.routes[cdu.id, pool.id])
                    self._legs.append(
                        (feed, streams[blend, cut], setting, self._yields.crudes[crude], number)
                    )

    def _add_stock(self, tank: Tank, stage: int) -> None:
        for material, amount in tank.content.items():
            if stage == 0 and amount > 0:
                self._add(Column("opening", "", tank.id, 0), 0.0, self._nodes[tank.id, 0], material, amount)
        ends_period = self._period_of[stage + 1 : stage + 2] != [self._period_of[stage]]
        holding = tank.holding_cost * self._drawing.study.period_length if ends_period else 0.0
        later = self._nodes.get((tank.id, stage + 1), NOWHERE)
        stock = self._add(Column("stock", tank.id, tank.id, stage), -holding, later, None)
        self._limit("stock", tank.id, stage, [stock], *self._drawing.stock_range(tank, later == NOWHERE))

    def _add_limits(self, period: int) -> None:
        drawing, study, stage = self._drawing, self._drawing.study, self._period_of.index(period)
        for id, place in drawing.places.items():
            if isinstance(place, Pool):
                self._limit("amount", id, stage, self._through[id, period], 0.0, self._capacity(place))
            elif not isinstance(place, Tank):
                columns = (self._through if isinstance(place, Supply) else self._arriving)[id, period]
                self._limit("amount", id, stage, columns, *drawing.deal(place, period)[1:])
        if drawing.cdus:
            feeds = [column for cdu in drawing.cdus for column in self._arriving[cdu.id, period]]
            most = math.inf if study.max_throughput is None else study.max_throughput
            self._limit("throughput", study.id, stage, feeds, study.min_throughput or 0.0, most)
        for line in drawing.lines:
            carried = self._through[line.id, period]
            self._limit(
                "line", line.id, stage, carried, line.min_amount or 0, drawing.per_period(line.max_rate)
            )
            if line.max_share is not None and line.max_share < 1:
                self._limit_shares(line, line.max_share, period)

    def _limit_shares(self, line: Line, share: float, period: int) -> None:
        brought = defaultdict(list)
        for column in self._through[line.id, period]:
            brought[self._columns[column].target].append((column, 1.0))
        for target, terms in brought.items():
            terms += [(column, -share) for column in self._arriving[target, period]]
            limit = Limit("share", line.id, self._period_of.index(period), 0.0, share, target)
            self._row(limit, terms, -math.inf, 0.0)

    def _limit(
        self, kind: LimitKind, id: str, stage: int, columns: list[int], low: float, high: float
    ) -> None:
        if low > 0 or high < math.inf:
            terms = [(column, 1.0) for column in columns]
            self._row(Limit(kind, id, stage, low, high), terms, low or -math.inf, high)

    def _row(self, limit: Limit, terms: Iterable[tuple[int, float]], low: float, high: float) -> None:
        self._entries += [(len(self._limits), column, weight) for column, weight in terms]
        self._limits.append(limit)
        self._row_ranges.append((low, high))

    def _capacity(self, place: Place) -> float:
        return self._drawing.per_period(place.max_rate if isinstance(place, Pool) else None)

    def _setting(self, blend: str, stage: int) -> Setting:
        plant = self._drawing.plant
        row = next(each for each in plant.blends if each.id == blend)
        ranges = [row.cut_point_range(cut.id) for cut in plant.cuts[: self._yields.point_count]]
        lowest, highest = np.array(ranges, dtype=float).reshape(-1, 2).T
        return Setting(blend, stage, lowest, highest)

    def _specs(self, node: int, place: Place, stage: int) -> list[Spec]:
        if not isinstance(place, Pool | Outlet):
            return []
        return [
            Spec(node, sign * self._traits.excess(name, limit), 1.0, place.id, stage, name, side, limit)
            for side, sign, limits in zip(
                _SIDES, (-1, 1), (place.min_quality, place.max_quality), strict=True
            )
            for name, limit in limits.items()
        ]
