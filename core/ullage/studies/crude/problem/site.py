"""The tank farm as the methods see it: numbered, and scaled so that every figure is near 1."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ullage.solving.kernels.arrays import Floats

NOTHING = 1e-7
"""An amount or a time below this is rounding."""
_SAME_TIME = 1e-6

MARGIN = 0
"""The first trait is the margin that the objective counts."""


class Limits(NamedTuple):
    low: float = 0.0
    high: float = math.inf

    def excess(self, value: float) -> float:
        return max(0.0, self.low - value, value - self.high)


class Spec(NamedTuple):
    """One side of a specification: a blend meets it when `excess` of its traits is at most 0."""

    weights: tuple[tuple[int, float], ...]
    offset: float

    def excess(self, traits: tuple[float, ...]) -> float:
        return self.offset + sum(weight * traits[trait] for trait, weight in self.weights)


@dataclass(frozen=True)
class Tank:
    id: str
    name: str
    level: Limits
    opening: Floats
    specs: tuple[Spec, ...]
    demand: Limits
    closing: Limits
    holding: float
    settling: float


@dataclass(frozen=True)
class Cdu:
    """A CDU from one outage to the next, so a drawn unit may be several of these."""

    id: str
    name: str
    lines: Mapping[int, Limits]
    """The rate limits from each tank that can feed it."""
    rate: Limits
    most_tanks: int
    specs: tuple[Spec, ...]
    span: Limits


@dataclass(frozen=True)
class Vessel:
    """A ship, or a pipeline batch, which costs nothing."""

    arrival: float
    waiting_cost: float
    berth_cost: float
    demurrage: float
    laytime: float


@dataclass(frozen=True)
class Parcel:
    """Parcels of one berth are numbered in the order in which they must be unloaded."""

    id: str
    name: str
    vessel: int
    berth: int
    content: Floats
    window: Limits
    lines: Mapping[int, Limits]
    """The rate limits to each tank that it may reach."""
    most_pieces: int

    @cached_property
    def amount(self) -> float:
        return float(self.content.sum())

    @cached_property
    def shortest(self) -> float:
        return self.amount / max(rate.high for rate in self.lines.values())


class Kind(IntEnum):
    FEED = 0
    TRANSFER = 1
    UNLOADING = 2


Ends = tuple[Kind, int, int]
"""A source and a target, numbered as the kind of operation between them has it."""


class SharedLine(NamedTuple):
    """A line that cannot serve all its users at once."""

    id: str
    name: str
    capacity: float
    one_at_a_time: bool


@dataclass(frozen=True, eq=False)
class Way:
    """One of the drawing's ways, or several of which any one will do."""

    ends: Ends
    lines: tuple[int, ...]
    """The shared ones."""
    rate: Limits
    """The least of a transfer that takes it, and the most that it carries."""
    surcharge: float
    """What a unit costs more than on the cheapest way."""
    outages: tuple[Limits, ...]

    def service_time(self, time: float) -> Limits:
        """The time between outages that is nearest to a moment."""
        return min(between(self.outages, math.inf), key=lambda times: times.excess(time))


def between(outages: Iterable[Limits], horizon: float) -> list[Limits]:
    """The times that outages, in order of their starts, leave in service."""
    times, back = [], -math.inf
    for outage in outages:
        if outage.low > max(back, 0.0):
            times.append(Limits(back, outage.low))
        back = max(back, outage.high)
    return [*times, Limits(back)] if back < horizon or not times else times


class Step(NamedTuple):
    """One execution of an operation. In a list of steps, those that exclude each other run in list order."""

    kind: Kind
    sources: tuple[int, ...]
    """A parcel, a tank, or the tanks that feed together."""
    target: int
    """A tank, or for a feed the CDU."""
    start: float
    end: float
    amounts: tuple[float, ...]
    shares: tuple[tuple[Way, float], ...] = ()
    """Where a source has a choice of ways: those that it may take, each with its part of the amount."""

    @property
    def middle(self) -> float:
        return (self.start + self.end) / 2


def stretched(step: Step, start: float, end: float) -> Step:
    """The same rates over another time."""
    factor = (end - start) / max(step.end - step.start, 1e-9)
    return step._replace(start=start, end=end, amounts=tuple(amount * factor for amount in step.amounts))


class Pin(NamedTuple):
    """One source's part in a step that every schedule must have."""

    kind: Kind
    source: int
    target: int
    start: float
    end: float
    amount: float | None
    runs_on: bool
    continues: bool = False
    """In the plan, it is one task with the same tank's part in the feed before."""

    def is_met_by(self, step: Step) -> bool:
        if step.kind is not self.kind or step.target != self.target or self.source not in step.sources:
            return False
        past = step.end - self.end
        return (
            abs(step.start - self.start) < _SAME_TIME
            and past > -_SAME_TIME
            and (self.runs_on or past < _SAME_TIME)
        )


class Scale(NamedTuple):
    """The project's units in one of the site's."""

    amount: float
    time: float
    objective: float
    """Negative where the user's objective is a cost: the methods always maximise a schedule's worth."""


@dataclass(frozen=True)
class Site:
    """Margins or costs that the chosen objective leaves out are zero."""

    horizon: float
    traits: Floats
    """For each crude, the figures that blend by volume: its margin, then what specifications need."""
    tanks: tuple[Tank, ...]
    cdus: tuple[Cdu, ...]
    vessels: tuple[Vessel, ...]
    parcels: tuple[Parcel, ...]
    transfers: Mapping[tuple[int, int], Limits]
    most_feeds: float
    shortest_feed: float
    smallest_transfer: float
    switch_cost: float
    scale: Scale
    lines: tuple[SharedLine, ...]
    ways: Mapping[Ends, tuple[Way, ...]]
    """Only of the operations that use a shared line, or for which it matters which way they take."""
    line_costs: Mapping[Ends, float]
    """Of a unit on the cheapest way, where that is not nothing."""
    outages: Mapping[Ends, tuple[Limits, ...]]
    """When an operation's source or target is out, or all its ways, in order of their starts."""
    pins: tuple[Pin, ...]
    """In order of their starts."""
    frozen: float
    outside_margin: float
    """Roughly what a unit earns where someone else values the crude."""

    def traits_of(self, content: Floats) -> tuple[float, ...]:
        total = content.sum()
        return tuple((content @ self.traits / total if total > 0 else self.traits.mean(axis=0)).tolist())

    def excess_by_crude(self, spec: Spec) -> Floats:
        return np.array([spec.excess(tuple(traits)) for traits in self.traits])

    def holding_change(self, kind: Kind, source: int, target: int) -> float:
        """What moving a unit adds to the holding cost for each unit of time that is left."""
        into = 0.0 if kind is Kind.FEED else self.tanks[target].holding
        return into - (0.0 if kind is Kind.UNLOADING else self.tanks[source].holding)

    def rate(self, kind: Kind, source: int, target: int) -> Limits:
        if kind is Kind.FEED:
            return self.cdus[target].lines[source]
        return self.transfers[source, target] if kind is Kind.TRANSFER else self.parcels[source].lines[target]

    def all_ends(self) -> Iterator[tuple[Ends, str, str]]:
        """Each with the ids of its source and target."""
        tanks = self.tanks
        for number, cdu in enumerate(self.cdus):
            yield from (((Kind.FEED, tank, number), tanks[tank].id, cdu.id) for tank in cdu.lines)
        for source, target in self.transfers:
            yield (Kind.TRANSFER, source, target), tanks[source].id, tanks[target].id
        for number, parcel in enumerate(self.parcels):
            yield from (((Kind.UNLOADING, number, tank), parcel.id, tanks[tank].id) for tank in parcel.lines)

    def smallest(self, kind: Kind, source: int) -> float:
        """The least that one task may move; a cargo smaller than that goes whole."""
        if kind is Kind.UNLOADING:
            return min(self.smallest_transfer, self.parcels[source].amount)
        return self.smallest_transfer if kind is Kind.TRANSFER else 0.0

    def pins_of(self, step: Step) -> list[Pin]:
        alike = self._pins_into.get((step.kind, step.target), ()) if self.pins else ()
        return [pin for pin in alike if pin.is_met_by(step)]

    def service_times(self, kind: Kind, source: int, target: int) -> list[Limits]:
        """The times between an operation's outages."""
        return between(self.outages.get((kind, source, target), ()), self.horizon)

    def in_service(self, kind: Kind, source: int, target: int, time: float) -> Limits:
        """The time between outages that is nearest to a moment."""
        return min(self.service_times(kind, source, target), key=lambda times: times.excess(time))

    def free_times(self, kind: Kind, source: int, target: int) -> list[Limits]:
        """The times that outages and pins leave to a step of this operation that is not pinned itself."""
        if (ends := (kind, source, target)) not in self._free_times:
            taken = [
                *self.outages.get(ends, ()),
                *filter(None, (self._shut_by(pin, ends) for pin in self.pins)),
            ]
            self._free_times[ends] = between(sorted(taken), self.horizon)
        return self._free_times[ends]

    def _shut_by(self, pin: Pin, ends: Ends) -> Limits | None:
        kind, source, target = ends
        if kind is not Kind.UNLOADING and pin.kind is not Kind.FEED and pin.target == source:
            return Limits(pin.start, pin.end + self.tanks[source].settling)
        if kind is not Kind.FEED and pin.kind is not Kind.UNLOADING and pin.source == target:
            return Limits(pin.start - self.tanks[target].settling, pin.end)
        elsewhere = kind is pin.kind is Kind.FEED and pin.source == source and pin.target != target
        return Limits(pin.start, pin.end) if elsewhere else None

    @cached_property
    def _free_times(self) -> dict[Ends, list[Limits]]:
        return {}

    @cached_property
    def _pins_into(self) -> dict[tuple[Kind, int], list[Pin]]:
        pins: dict[tuple[Kind, int], list[Pin]] = {}
        for pin in self.pins:
            pins.setdefault((pin.kind, pin.target), []).append(pin)
        return pins

    @cached_property
    def cdu_count(self) -> int:
        return len({cdu.id for cdu in self.cdus})

    @cached_property
    def has_appointments(self) -> bool:
        """Whether there are pins, a frozen time or outages, which no slot model can keep."""
        stops = any(cdu.span != (0.0, self.horizon) for cdu in self.cdus)
        return bool(self.pins or self.frozen or self.outages or stops)

    @cached_property
    def parcel_traits(self) -> tuple[tuple[float, ...], ...]:
        return tuple(self.traits_of(parcel.content) for parcel in self.parcels)

    @cached_property
    def has_holding_cost(self) -> bool:
        return any(tank.holding for tank in self.tanks)

    @cached_property
    def crudes_in(self) -> tuple[tuple[int, ...], ...]:
        """For each tank, the crudes that can ever be in it."""
        present = np.array([tank.opening > 0 for tank in self.tanks])
        for parcel in self.parcels:
            present[list(parcel.lines)] |= parcel.content > 0
        for _ in self.tanks:
            for source, target in self.transfers:
                present[target] |= present[source]
        return tuple(tuple(np.flatnonzero(row).tolist()) for row in present)

    @cached_property
    def feed_pace(self) -> float:
        """A typical feed rate, which turns a time into an amount."""
        fastest = [
            min(cdu.rate.high, cdu.most_tanks * max(r.high for r in cdu.lines.values())) for cdu in self.cdus
        ]
        crude = sum(tank.opening.sum() for tank in self.tanks) + sum(p.amount for p in self.parcels)
        return max(float(min(np.mean(fastest), crude / self.horizon / self.cdu_count)), 1e-6)

    @cached_property
    def feed_length(self) -> float:
        """How long a typical charging tank lasts."""
        levels = [self.tanks[tank].level for cdu in self.cdus for tank in cdu.lines]
        lasts = float(np.mean([level.high - level.low for level in levels])) / self.feed_pace
        return min(self.horizon, max(lasts, self.shortest_feed, self.horizon / 1000))

    @cached_property
    def typical_steps(self) -> float:
        """About how many feeds and unloadings a schedule has."""
        return max(3.0, self.cdu_count * self.horizon / self.feed_length + len(self.parcels))

    @cached_property
    def tankful(self) -> float:
        """What a typical feed moves."""
        return self.feed_pace * self.feed_length

    @cached_property
    def unit_worth(self) -> float:
        """Roughly what a unit of crude fed earns and costs, to size penalties and temperatures."""
        ships = sum(
            (v.berth_cost + v.waiting_cost + v.demurrage) * p.shortest
            for p, v in ((parcel, self.vessels[parcel.vessel]) for parcel in self.parcels)
        )
        stock = sum(tank.holding * tank.level.high / 2 for tank in self.tanks) * self.horizon
        costs = (ships + stock) / self.horizon / self.cdu_count + self.switch_cost / self.feed_length
        carriage = max(map(abs, self.line_costs.values()), default=0.0)
        margin = np.abs(self.traits[:, MARGIN]).mean() + self.outside_margin
        return float(margin + costs / self.feed_pace + carriage) or 1.0
