"""Where each material can be, and the links by which it gets from one place to another."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from ullage.plant.line import Line
from ullage.plant.materials import Material
from ullage.plant.outlet import Outlet
from ullage.plant.plant import Plant
from ullage.plant.routes import Route, Way
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank
from ullage.solving.schedules.calendars import Spell
from ullage.solving.schedules.desk import joined
from ullage.solving.study import Inputs
from ullage.studies.production.data import ProductionStudy
from ullage.studies.production.drawing.operations import Operation

Piece = Tank | Supply | Outlet


@dataclass(frozen=True, eq=False)
class Store:
    """A supply, an outlet, tanks that work as one, or the handover from unit to unit, which holds nothing.

    The stock of a supply falls from 0 as it is drawn on.
    """

    kind: Literal["supply", "tanks", "outlet", "handover"]
    material: str
    pieces: tuple[Piece, ...] = ()
    opening: float = 0.0
    least: float = 0.0
    most: float = 0.0
    min_closing: float = -math.inf
    max_closing: float = math.inf
    value: float = 0.0
    """Of each unit of its closing stock."""
    holding_cost: float = 0.0
    out: tuple[Spell, ...] = ()

    @property
    def name(self) -> str:
        return " + ".join(piece.name for piece in self.pieces)

    @property
    def ids(self) -> tuple[str, ...]:
        return tuple(piece.id for piece in self.pieces)

    def share_of(self, tank: Tank, level: float) -> float:
        """Tanks that work as one fill in proportion to their room at time 0, and empty in proportion to their stock."""
        if len(self.pieces) == 1:
            return level
        rising = level > self.opening
        own, whole = (tank.capacity, self.most) if rising else (tank.min_level, self.least)
        part = (
            (own - tank.opening_level) / (whole - self.opening)
            if whole != self.opening
            else 1 / len(self.pieces)
        )
        return tank.opening_level + part * (level - self.opening)


@dataclass(frozen=True, eq=False)
class Link:
    """One way for a material between a store and a unit, which is an id, or between two stores."""

    source: Store | str
    target: Store | str
    lines: tuple[str, ...] = ()
    cost: float = 0.0
    limited: tuple[Line, ...] = ()
    """Its lines that have a max rate, unless it serves a batch unit, whose transfers take no time."""
    out: tuple[Spell, ...] = ()

    @property
    def is_plain(self) -> bool:
        return not (self.cost or self.limited or self.out)

    @property
    def store(self) -> Store:
        """For a link between two stores, the source."""
        end = self.target if isinstance(self.source, str) else self.source
        assert isinstance(end, Store)
        return end


def widest_rate(links: Iterable[Link]) -> float:
    """The most that can pass by all these ways together, or a little more if some of them share a line."""
    narrowest = {min(link.limited, key=lambda line: line.max_rate or 0.0, default=None) for link in links}
    return sum(math.inf if line is None else line.max_rate or 0.0 for line in narrowest)


def is_open(out: Sequence[Spell], start: float, end: float, slack: float = 1e-6) -> bool:
    """Whether a time, or a stretch of time, is clear of the spells. It may touch them."""
    return not any(first + slack < end and start < last - slack for first, last in out)


def pieces_of(plant: Plant) -> list[Piece]:
    return [*plant.supplies, *plant.tanks, *plant.outlets]


def material_of(piece: Piece) -> str | None:
    """For a tank that is kept for none, the only one in its opening stock."""
    only = next(iter(piece.content)) if isinstance(piece, Tank) and len(piece.content) == 1 else None
    return piece.material or only


class Network:
    def __init__(
        self, inputs: Inputs[ProductionStudy], operations: Iterable[Operation], out: Mapping[str, list[Spell]]
    ) -> None:
        self._inputs, self._out = inputs, out
        self._takers: dict[str, dict[str, None]] = defaultdict(dict)
        self._givers: dict[str, dict[str, None]] = defaultdict(dict)
        self._batch_units = {unit.id for unit in inputs.plant.batch_units}
        for operation in operations:
            for material in operation.takes:
                self._takers[material][operation.unit] = None
            for material in operation.gives:
                self._givers[material][operation.unit] = None
        self.stores: list[Store] = []
        self.store_of: dict[str, Store] = {}
        """By the id of each tank, supply and outlet that has a material."""
        self.into: dict[tuple[str, str], list[Link]] = {}
        self.out_of: dict[tuple[str, str], list[Link]] = {}
        """By unit and material."""
        self.transfers: list[Link] = []
        """From store to store."""
        plant, pieces = inputs.plant, defaultdict(list)
        for piece in pieces_of(plant):
            pieces[material_of(piece)].append(piece)
        for each in plant.materials:
            self._add_stores(each, pieces[each.id])
            self._add_handovers(each.id)

    def _add_stores(self, material: Material, pieces: Sequence[Piece]) -> None:
        alike: dict[object, list[Piece]] = defaultdict(list)
        for piece in pieces:
            alike[self._likeness(piece, material.id, pieces) if len(pieces) > 1 else piece.id].append(piece)
        stores = [self._store(material, group) for group in alike.values()]
        self.stores += stores
        self.store_of |= {id: store for store in stores for id in store.ids}
        for store in stores:
            for unit in self._takers[material.id]:
                self._join(self.into, unit, material.id, self._links(store, unit))
            for unit in self._givers[material.id]:
                self._join(self.out_of, unit, material.id, self._links(unit, store))
            self.transfers += [
                link for other in stores if other is not store for link in self._links(store, other)
            ]

    @staticmethod
    def _join(links: dict[tuple[str, str], list[Link]], unit: str, material: str, more: list[Link]) -> None:
        if more:
            links.setdefault((unit, material), []).extend(more)

    def _likeness(self, piece: Piece, material: str, others: Sequence[Piece]) -> object:
        """Tanks work as one if nothing tells them apart but their sizes and stocks."""
        study, routes = self._inputs.study, self._inputs.plant.routes
        ends = [*self._takers[material], *self._givers[material], *(other.id for other in others)]
        own = [routes[pair] for end in ends for pair in ((piece.id, end), (end, piece.id)) if pair in routes]
        named = {row.target for row in study.deliveries} | {row.source for row in study.shipments}
        if (
            not isinstance(piece, Tank)
            or piece.id in named
            or piece.id in self._out
            or piece.unlimited
            or (piece.min_closing, piece.max_closing) != (None, None)
            or any(
                line.cost or line.max_rate is not None or line.id in self._out
                for r in own
                for line in r.lines
            )
        ):
            return piece.id
        return piece.holding_cost, frozenset(
            (route.target, "out") if route.source == piece.id else (route.source, "in") for route in own
        )

    def _store(self, material: Material, pieces: Sequence[Piece]) -> Store:
        first, out = pieces[0], tuple(self._out.get(pieces[0].id, ()))
        if isinstance(first, Supply):
            least, closing = -_or(first.max_amount, math.inf), -_or(first.min_amount, 0.0)
            return Store(
                "supply", material.id, (first,), 0, least, math.inf, least, closing, material.cost, 0, out
            )
        if isinstance(first, Outlet):
            demand = _or(first.min_demand, 0.0), _or(first.max_demand, math.inf)
            return Store("outlet", material.id, (first,), 0, 0, math.inf, *demand, first.price, 0, out)
        tanks = [piece for piece in pieces if isinstance(piece, Tank)]
        return Store(
            "tanks",
            material.id,
            tuple(tanks),
            opening=sum(tank.opening_level for tank in tanks),
            least=sum(tank.min_level for tank in tanks),
            most=math.inf if first.unlimited else sum(tank.capacity for tank in tanks),
            min_closing=_or(first.min_closing, -math.inf),
            max_closing=_or(first.max_closing, math.inf),
            value=material.closing_value,
            holding_cost=first.holding_cost,
            out=out,
        )

    def _links(self, source: Store | str, target: Store | str) -> list[Link]:
        starts, ends = ((end,) if isinstance(end, str) else end.ids for end in (source, target))
        routes = self._inputs.plant.routes
        found = [routes[start, end] for start in starts for end in ends if (start, end) in routes]
        if len(found) > 1:
            return [Link(source, target, tuple(id for route in found for id in route.ways[0].line_ids))]
        return [link for route in found for link in self._ways(source, target, route)]

    def _ways(self, source: Store | str, target: Store | str, route: Route) -> list[Link]:
        """A way that is always open, has no limit and is the cheapest makes the others needless."""
        batch = route.source in self._batch_units or route.target in self._batch_units
        stopped = [spell for end in (source, target) if isinstance(end, Store) for spell in end.out]

        def link(way: Way) -> Link:
            limited = () if batch else tuple(line for line in way.lines if line.max_rate is not None)
            out = [*stopped, *(spell for id in way.line_ids for spell in self._out.get(id, ()))]
            return Link(source, target, way.line_ids, way.cost, limited, tuple(joined(out)))

        links = sorted(map(link, route.ways), key=lambda each: (each.cost, len(each.limited), len(each.out)))
        return links[:1] if not links[0].limited and links[0].out == tuple(joined(stopped)) else links

    def _add_handovers(self, material: str) -> None:
        """Givers that reach the same takers share one handover. A way with a limit or a cost has its own."""
        shared: dict[tuple[str, ...], list[str]] = defaultdict(list)
        own: list[tuple[str, str, list[Link]]] = []
        for giver in self._givers[material]:
            plain = []
            for taker, links in self._direct_links(giver, material):
                if len(links) == 1 and links[0].is_plain:
                    plain.append(taker)
                else:
                    own.append((giver, taker, links))
            if plain:
                shared[tuple(plain)].append(giver)
        for takers, givers in shared.items():
            self.stores.append(handover := Store("handover", material))
            for giver in givers:
                self._join(self.out_of, giver, material, [Link(giver, handover)])
            for taker in takers:
                self._join(self.into, taker, material, [Link(handover, taker)])
        for giver, taker, links in own:
            self.stores.append(handover := Store("handover", material))
            ways = [Link(giver, handover, each.lines, each.cost, each.limited, each.out) for each in links]
            self._join(self.out_of, giver, material, ways)
            self._join(self.into, taker, material, [Link(handover, taker)])

    def _direct_links(self, giver: str, material: str) -> Iterator[tuple[str, list[Link]]]:
        """Between units of one kind. A batch unit needs no line to keep a batch for its own next task."""
        in_batches = giver in self._batch_units
        filled = {link.store for link in self.out_of.get((giver, material), ()) if link.is_plain}
        for taker in self._takers[material]:
            if (taker in self._batch_units) != in_batches:
                continue
            links = [Link(giver, taker)] if taker == giver and in_batches else self._links(giver, taker)
            drawn = {link.store for link in self.into.get((taker, material), ()) if link.is_plain}
            # What can go through a tank in no time gains nothing from going round it.
            if links and not (filled & drawn and links[0].cost >= 0):
                yield taker, links


def _or(value: float | None, otherwise: float) -> float:
    return otherwise if value is None else value
