"""What each way through the drawing carries, where it leaves or enters a unit."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from ullage.plant.line import Line
from ullage.plant.plant import Plant
from ullage.plant.routes import Route, Way
from ullage.plant.tank import Tank
from ullage.studies.planning.drawing.submodels import conversion_units


class Port(NamedTuple):
    """Where streams meet: a piece of equipment, or a unit's nozzle for one material."""

    place: str
    side: Literal["", "in", "out", "listed"] = ""
    material: str = ""
    """A material or a cut. On the side "listed", the pool that takes the cuts that it lists."""


@dataclass(frozen=True, eq=False)
class Stream(Route):
    """The ways of a route that carry the same thing."""

    start: Port
    end: Port

    @property
    def material(self) -> str:
        """What tells it from others between the same equipment."""
        return self.start.material if self.start.side == "out" else self.end.material

    @cached_property
    def limiting_lines(self) -> list[Line]:
        """Those with limits on its quality."""
        return [line for line in self.lines if line.min_quality or line.max_quality]


class Unclear(NamedTuple):
    """A way that carries nothing as it is drawn."""

    way: Way
    unit: str
    leaves: bool
    """Whether the fault is in what it takes from the unit, and not in what it brings."""
    material: str | None
    """What the unit has no use for, or None if nothing says which of several is meant."""


class Sorter:
    """Sorts the ways of routes into streams."""

    def __init__(self, plant: Plant, cdus: Collection[str], units: Collection[str]) -> None:
        self._plant, self._cdus = plant, cdus
        self._products: dict[str, set[str]] = {id: set() for id in units}
        self._inputs: dict[str, set[str]] = {id: set() for id in units}
        for mode in plant.modes:
            self._products.get(mode.unit or "", set()).update(mode.produces)
            self._inputs.get(mode.unit or "", set()).update(mode.consumes, mode.side_inputs)
        self._cuts = {cut.id for cut in plant.cuts}
        self.unclear: list[Unclear] = []

    def streams(self, route: Route) -> Iterator[Stream]:
        ways = defaultdict(list)
        for way in route.ways:
            if ends := self._ends(route, way):
                ways[ends].append(way)
        return (Stream(route.source, route.target, tuple(alike), *ends) for ends, alike in ways.items())

    def _ends(self, route: Route, way: Way) -> tuple[Port, Port] | None:
        source, target = route.source, route.target
        start, end = Port(source), Port(target)
        if not (source in self._cdus or source in self._products or target in self._inputs):
            return start, end
        stated, *others = {line.material for line in way.lines if line.material} or [None]
        if others:
            return None
        if source in self._cdus:
            if stated and stated not in self._cuts:
                return self._refuse(way, source, True, stated)
            start, stated = Port(source, "out", stated) if stated else Port(source, "listed", target), None
        elif source in self._products:
            wanted = self._products[source] & self._inputs.get(target, set()) or self._products[source]
            stated = stated or self._held(target) or _only(wanted)
            if stated not in self._products[source]:
                return self._refuse(way, source, True, stated)
            start = Port(source, "out", stated)
        if target in self._inputs and start.side != "listed":
            stated = stated or self._held(source) or _only(self._inputs[target])
            if stated not in self._inputs[target]:
                return self._refuse(way, target, False, stated)
            end = Port(target, "in", stated)
        return start, end

    def _refuse(self, way: Way, unit: str, leaves: bool, material: str | None) -> tuple[Port, Port] | None:
        """A manifold may well join a unit to places that have nothing for it."""
        if material is None or len(way.lines) == 1:
            self.unclear.append(Unclear(way, unit, leaves, material))
        return None

    def _held(self, place: str) -> str | None:
        row = self._plant.equipment[place]
        stock = [id for id, amount in row.content.items() if amount > 0] if isinstance(row, Tank) else []
        return getattr(row, "material", None) or _only(stock)


def streams_at(plant: Plant, unit: str) -> list[Stream]:
    """Those into and out of a conversion unit, whether or not it leads to a product yet."""
    units = {*conversion_units(plant), unit}
    sorter = Sorter(plant, {each.id for each in plant.continuous_units} - units, units)
    return [
        stream for ends, route in plant.routes.items() if unit in ends for stream in sorter.streams(route)
    ]


def _only(materials: Collection[str]) -> str | None:
    return next(iter(materials)) if len(materials) == 1 else None
