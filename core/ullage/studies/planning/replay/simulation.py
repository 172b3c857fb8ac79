"""Follows the material of one stage through pools, tanks and units, and round any recycles."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from ullage.plant.conversion import ProductQuality
from ullage.plant.materials import Property
from ullage.plant.pool import Pool
from ullage.plant.supply import Supply
from ullage.studies.planning.data import Feed
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.drawing.streams import Port, Stream
from ullage.studies.planning.drawing.submodels import Submodel
from ullage.studies.planning.replay import mixing
from ullage.studies.planning.replay.mixing import Component, Mix
from ullage.studies.planning.replay.recycles import Figures, settle

_FIRST_GUESS = 1.0
"""Of a quality that comes round a recycle. Every index takes it."""

Feeds = tuple[tuple[Port, float], ...]
"""Ports, each with its share in a feed."""
Cuts = Callable[[str, Feed], Iterable[tuple[Component, float]]]
"""What a unit of a crude in a feed is split into."""


@dataclass
class Decisions:
    flows: dict[Stream, float] = field(default_factory=lambda: defaultdict(float))
    feeds: list[tuple[Stream, Feed]] = field(default_factory=list)
    runs: dict[Submodel, float] = field(default_factory=lambda: defaultdict(float))
    disposals: dict[Port, float] = field(default_factory=lambda: defaultdict(float))


class Conversion(NamedTuple):
    """What a mode takes and gives in a stage."""

    submodel: Submodel
    feed: float
    side_inputs: dict[str, float]
    products: dict[str, float]
    unknown: list[str]
    """The properties that shift its yields, but have no value in its feed."""


class Pass:
    """One walk in the order of flow.

    What comes round a recycle stands in a mix under the name of its port, and is put in at the end, so mixing
    is exact in one pass. A unit cannot wait for that, and works from a guess at such a feed.
    """

    def __init__(
        self,
        drawing: Drawing,
        decisions: Decisions,
        stocks: Mapping[str, Mix],
        cuts: Cuts,
        guesses: Figures,
    ) -> None:
        self._drawing, self._decisions, self._cuts = drawing, decisions, cuts
        self._guesses = guesses
        self._guessed: dict[Hashable, Callable[[], float | None]] = {}
        self.flows: dict[Stream, float] = dict(decisions.flows)
        self.received: dict[Port, float] = defaultdict(float)
        self.shares: dict[Port, Mix] = {}
        """The composition of what leaves each port, adding up to 1."""
        self.conversions: list[Conversion] = []
        self.distilled: list[tuple[str, Feed, float]] = []
        self.stranded: list[tuple[str, str]] = []
        """The CDUs and the cuts that have no single way out."""
        self._open: dict[Port, dict[Component | Port, float]] = {}
        for place in drawing.in_flow_order:
            port = Port(place.id)
            if isinstance(place, Supply):
                material = drawing.materials.get(place.material or "")
                self._open[port] = {Component(material.id, material.properties): 1.0} if material else {}
            elif place.id in drawing.units:
                self._convert(place.id)
            elif drawing.is_cdu(place.id):
                self._distil(place.id)
            elif isinstance(place, Pool) and place.qualities:
                self._fix_qualities(place)
            else:
                self._mix(port, stocks.get(place.id, {}), drawing.streams_into(port))
        for port in reversed(self._open):
            self._open[port] = self._filled(self._open[port], port)
            self.shares[port] = {
                part: x for part, x in self._open[port].items() if isinstance(part, Component)
            }

    def found(self) -> Figures:
        """What each figure that was guessed has turned out to be."""
        return {key: measure() for key, measure in self._guessed.items()}

    def _mix(self, port: Port, fresh: Mix, streams: Sequence[Stream] = ()) -> None:
        parts: dict[Component | Port, float] = {part: amount for part, amount in fresh.items() if amount > 0}
        for stream in streams:
            amount = self.flows.get(stream, 0.0)
            if stream.start.side == "listed" and stream.start not in self._open:
                amount = self._guess(stream, partial(self.flows.get, stream), 0.0) or 0.0
            if amount > 0:
                parts[stream.start] = parts.get(stream.start, 0.0) + amount
        self.received[port] = sum(parts.values())
        self._open[port] = self._filled(parts, port)

    def _filled(self, parts: Mapping[Component | Port, float], own: Port) -> dict[Component | Port, float]:
        """As shares, with each port that has been passed replaced by its mix. What returns changes no mix."""
        filled = {part: amount for part, amount in parts.items() if part != own}
        while passed := [part for part in filled if isinstance(part, Port) and part in self._open]:
            for port in passed:
                amount = filled.pop(port)
                for part, share in self._open[port].items():
                    if part != own:
                        filled[part] = filled.get(part, 0.0) + amount * share
        total = sum(filled.values())
        return {part: amount / total for part, amount in filled.items()} if total > 0 else {}

    def _guess(self, key: Hashable, measure: Callable[[], float | None], first: float) -> float | None:
        self._guessed[key] = measure
        return self._guesses.get(key, first)

    def _blend(self, feeds: Feeds) -> Mix | None:
        """None while any of them waits for a recycle."""
        blend: Mix = {}
        for port, share in feeds:
            parts = self._filled(self._open[port], port) if port in self._open else {port: 1.0}
            known = {part: each for part, each in parts.items() if isinstance(part, Component)}
            if len(known) < len(parts):
                return None
            mixing.pour(blend, known, share)
        return blend

    def _value(self, feeds: Feeds, property: str) -> float | None:
        if (blend := self._blend(feeds)) is not None:
            return mixing.value_of(self._drawing, blend, property)
        value = self._guess((feeds, property), partial(self._value, feeds, property), _FIRST_GUESS)
        measured = self._drawing.plant.rows[property]
        assert isinstance(measured, Property)
        return _FIRST_GUESS if value is not None and measured.to_index(value) is None else value

    def _recipe(self, port: Port, origins: Iterable[str]) -> dict[str, float]:
        """`origins` are all that it may hold."""
        if (blend := self._blend(((port, 1.0),))) is not None:
            return mixing.recipe(blend)

        def share(origin: str) -> float:
            return mixing.recipe(self.shares[port]).get(origin, 0.0)

        return {
            id: guess
            for id in origins
            if (guess := self._guess((port, id), partial(share, id), 0.1) or 0.0) > 0
        }

    def _fix_qualities(self, pool: Pool) -> None:
        port, inlet, plant = Port(pool.id), Port(pool.id, "in"), self._drawing.plant
        self._mix(inlet, {}, self._drawing.streams_into(port))
        mixed = (each.id for each in plant.properties if each.id not in pool.qualities)
        values = {id: self._value(((inlet, 1.0),), id) for id in mixed}
        qualities = {id: value for id, value in values.items() if value is not None} | pool.qualities
        recipe = self._recipe(inlet, [*self._drawing.materials, *(cut.id for cut in plant.cuts)])
        self._mix(port, {Component(origin, qualities): share for origin, share in recipe.items()})
        self.received[port] = self.received.pop(inlet)

    def _convert(self, unit: str) -> None:
        ports, made = self._drawing.ports(unit), defaultdict[str, Mix](dict)
        for port in (each for each in ports if each.side == "in"):
            self._mix(port, {}, self._drawing.streams_into(port))
        for submodel in self._drawing.units[unit]:
            if (amount := self._decisions.runs.get(submodel, 0.0)) > 0:
                self._run(submodel, amount, made)
        for port in (each for each in ports if each.side == "out"):
            self._mix(port, made[port.material])
            self.received[port] = sum(made[port.material].values())

    def _run(self, submodel: Submodel, amount: float, made: Mapping[str, Mix]) -> None:
        feed = tuple((Port(submodel.unit, "in", id), share) for id, share in submodel.feeds.items())
        values = {shift.id: self._value(feed, shift.property or "") for shift in submodel.shifts}

        def shifted(material: str, base: float, is_product: bool) -> float:
            for shift in submodel.shifts_of(material, is_product):
                if (value := values[shift.id]) is not None:
                    base += shift.changes[material] * (value - shift.base) / shift.step
            return amount * base

        products = {id: shifted(id, base, True) for id, base in submodel.yields.items()}
        for id, share in products.items():
            qualities = dict(self._drawing.materials[id].properties)
            for property, row in submodel.qualities[id].items():
                qualities.pop(property, None)
                if (value := self._passed_on(submodel, row, feed) if row.factor else 0.0) is not None:
                    qualities[property] = row.value + row.factor * value
            made[id][Component(id, qualities)] = share
        side_inputs = {id: shifted(id, base, False) for id, base in submodel.side_inputs.items()}
        unknown = [shift.property or "" for shift in submodel.shifts if values[shift.id] is None]
        self.conversions.append(Conversion(submodel, amount, side_inputs, products, unknown))

    def _passed_on(self, submodel: Submodel, row: ProductQuality, feed: Feeds) -> float | None:
        """A named feed that stands still counts with its material's own value."""
        named = submodel.named_feed(row)
        if named is None:
            return self._value(feed, row.property or "")
        port = Port(submodel.unit, "in", named)
        if self.received.get(port, 0.0) > 0:
            return self._value(((port, 1.0),), row.property or "")
        return self._drawing.materials[named].properties.get(row.property or "")

    def _distil(self, cdu: str) -> None:
        drawing, made = self._drawing, defaultdict[Port, Mix](dict)
        for stream, feed in (each for each in self._decisions.feeds if each[1].unit == cdu):
            for crude, share in self._recipe(stream.start, drawing.crudes[stream]).items():
                self.distilled.append((crude, feed, feed.amount * share))
                for cut, part in self._cuts(crude, feed):
                    takers = drawing.takers(cdu, feed.blend, cut.origin)
                    if len(takers) == 1:
                        made[takers[0]][cut] = made[takers[0]].get(cut, 0.0) + feed.amount * share * part
                    elif part > 0:
                        self.stranded.append((cdu, cut.origin))
        self._mix(Port(cdu), {}, drawing.into[cdu])
        for stream in drawing.out_of[cdu]:
            self._mix(stream.start, made[stream.start])
            if stream.start.side == "listed":
                self.flows[stream] = self.received[stream.start]


def simulate(
    drawing: Drawing, decisions: Decisions, stocks: Mapping[str, Mix], cuts: Cuts
) -> tuple[Pass, bool]:
    """The last pass, and whether the recycles have settled. `stocks` are those with which the tanks open."""
    passes: list[Pass] = []

    def walk(guesses: Figures) -> Figures:
        passes[:] = [Pass(drawing, decisions, stocks, cuts, guesses)]
        return passes[0].found()

    settled = settle(walk)
    return passes[0], settled
