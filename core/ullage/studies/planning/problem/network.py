"""The plan as the methods see it: a network over all periods, numbered, and scaled so that figures are near 1.

A *column* is an amount to decide. A *node* receives columns; a *mixer* is a node that passes its mix on.
The *content* of a stream is its amount, followed by the amount of each *trait*: a figure that blends linearly.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from ullage.solving.kernels.arrays import Flags, Floats, Indices
from ullage.studies.planning.data import LimitKind
from ullage.studies.planning.drawing.streams import Port
from ullage.studies.planning.problem.conversions import Conversions
from ullage.studies.planning.problem.traits import Traits
from ullage.studies.planning.problem.yields import Yields

NOWHERE = -1
SMALL = 1500
"""With more paths than this, random starts end poorly and branching closes next to nothing of the gap."""


class Column(NamedTuple):
    kind: Literal["flow", "feed", "cut", "run", "disposal", "stock", "opening", "way", "link"]
    """A way is the part of a stream's columns that takes these `lines` in a period, and joins no nodes.
    A link lies within a piece of equipment, and follows from the others.
    """
    source: str
    target: str
    stage: int
    blend: str = ""
    crude: str = ""
    lines: tuple[str, ...] = ()
    material: str = ""
    """For a run, the mode."""


class Node(NamedTuple):
    port: Port | None
    """None for one that the drawing does not show."""
    stage: int


class Ranges(NamedTuple):
    """For each node, the ends of each trait, and after them of each property's value."""

    lowest: Floats
    highest: Floats
    trait_count: int

    @property
    def of_traits(self) -> tuple[Floats, Floats]:
        return self.lowest[:, : self.trait_count], self.highest[:, : self.trait_count]

    def of_values(self, nodes: Indices, properties: Indices) -> tuple[Floats, Floats]:
        return self.lowest[nodes, self.trait_count + properties], self.highest[
            nodes, self.trait_count + properties
        ]


class Switches(NamedTuple):
    """A switch is off, and its columns carry nothing, or on, and they carry at least `least` at a fixed `cost`."""

    carried: sparse.csr_array
    stage: Indices
    least: Floats
    most: Floats
    cost: Floats
    logic: sparse.csr_array
    """Times the switches, it is at most `allowed`."""
    allowed: Floats


class Limit(NamedTuple):
    """A row of `Network.limit_matrix`, in the user's terms."""

    kind: LimitKind | Literal["ways", "recipe"]
    """A row of ways makes them, with weight 1, add up to their route's columns, with weight -1."""
    about: str
    stage: int
    low: float
    high: float
    detail: str = ""
    whole: tuple[int, ...] = ()
    """For a share or a ratio, the columns that it is one of."""
    size: float = 1.0
    """The amount that the row's limit rises by, when the user's does by one."""


class Spec(NamedTuple):
    """A node meets it when its content times `weights` is at most 0."""

    node: int
    weights: Floats
    size: float
    """What the weights were divided by."""
    place: str
    stage: int
    property: str
    side: Literal["min", "max"]
    limit: float


class Setting(NamedTuple):
    """The cut points of one blend in one stage."""

    blend: str
    stage: int
    lowest: Floats
    highest: Floats


class Legs(NamedTuple):
    """Each cut of each feed, as parallel arrays."""

    feed: Indices
    stream: Indices
    """The column that carries this cut of all crudes in the blend to its pool."""
    setting: Indices
    crude: Indices
    cut: Indices


@dataclass(frozen=True, eq=False)
class Network:
    columns: Sequence[Column]
    gain: Floats
    floor: Floats
    """Only an opening stock has one."""
    ceiling: Floats
    """The most that the limits let each column be. It may be infinite."""
    source: Indices
    """The mixer that each column draws on, if any. Nodes are numbered in the order of flow, but for recycles."""
    target: Indices
    given: Floats
    """The traits of a column that comes from outside."""
    nodes: Sequence[Node]
    is_mixer: Flags
    capacity: Floats
    """The most that a pool's rate limit lets through each node."""
    needed: Flags
    """For each node, the traits that a specification or a shift here or downstream reads."""
    ranges: Ranges
    limits: Sequence[Limit]
    limit_matrix: sparse.csr_array
    limit_low: Floats
    limit_high: Floats
    specs: Sequence[Spec]
    settings: Sequence[Setting]
    legs: Legs
    conversions: Conversions
    switches: Switches
    traits: Traits
    yields: Yields
    prices: Mapping[str, Sequence[float]]
    """What each supply costs in each stage, in the user's units."""
    amount_scale: float
    price_scale: float
    shut: Sequence[int] = ()
    """The nodes whose specifications nothing can meet."""

    @property
    def money_scale(self) -> float:
        return self.amount_scale * self.price_scale

    @cached_property
    def inlets(self) -> list[Indices]:
        return _grouped(self.target, len(self.is_mixer))

    @cached_property
    def outlets(self) -> list[Indices]:
        return _grouped(self.source, len(self.is_mixer))

    @cached_property
    def has_loops(self) -> bool:
        return bool(((self.source >= self.target) & (self.target != NOWHERE)).any())

    @property
    def has_switches(self) -> bool:
        return len(self.switches.least) > 0

    @cached_property
    def varies(self) -> Flags:
        """The needed traits that a plan can change."""
        varies: Flags = self.needed & ~np.isclose(*self.ranges.of_traits, rtol=1e-12, atol=0.0)
        return varies

    @cached_property
    def steady_mixes(self) -> Floats:
        """Right for the traits that do not vary, and within the range of the others."""
        lowest, highest = self.ranges.of_traits
        return np.where(np.isfinite(lowest), lowest, np.minimum(highest, 0.0))

    @cached_property
    def is_linear(self) -> bool:
        """Apart from any switches."""
        return not (self.splitters or self.is_free.any() or self.conversions.varies)

    @cached_property
    def splitters(self) -> list[int]:
        """The mixers that make the problem hard: their mix matters, and it goes more than one way."""
        return [node for node, out in enumerate(self.outlets) if len(out) > 1 and self.varies[node].any()]

    @cached_property
    def path_count(self) -> int:
        """Roughly how many products of two unknowns the exact model has."""
        return sum(len(self.inlets[node]) * len(self.outlets[node]) for node in self.splitters)

    @cached_property
    def spec_nodes(self) -> Indices:
        return np.array([spec.node for spec in self.specs], dtype=np.intp)

    @cached_property
    def spec_weights(self) -> Floats:
        return np.array([spec.weights for spec in self.specs]).reshape(len(self.specs), 1 + self.traits.count)

    @cached_property
    def is_free(self) -> Flags:
        """For each setting, the cut points that are decisions."""
        free = [setting.highest > setting.lowest for setting in self.settings]
        return np.array(free, dtype=bool).reshape(len(free), self.yields.point_count)

    def most_through(self, mixer: int) -> float:
        inlets, outlets = self.inlets[mixer], self.outlets[mixer]
        return float(min(self.ceiling[inlets].sum(), self.ceiling[outlets].sum(), self.capacity[mixer]))

    def temperatures(self, setting: int, positions: Floats) -> Floats:
        """Cut points from their positions, 0 to 1, within their ranges."""
        _, _, lowest, highest = self.settings[setting]
        return lowest + positions * (highest - lowest)

    def leg_content(self, positions: Floats) -> Floats:
        """The content of each leg for a unit of feed. Leading axes of `positions` are kept."""
        legs = self.legs
        content = np.zeros((*positions.shape[:-2], len(legs.feed), 1 + self.traits.count))
        for number, setting in enumerate(self.settings):
            mine = legs.setting == number
            made = self.yields.content(setting.blend, self.temperatures(number, positions[..., number, :]))
            content[..., mine, :] = made[..., legs.crude[mine], legs.cut[mine], :]
        return content


def _grouped(nodes: Indices, count: int) -> list[Indices]:
    order = np.argsort(nodes, kind="stable")
    edges = np.searchsorted(nodes[order], np.arange(count + 1))
    return [order[edges[node] : edges[node + 1]] for node in range(count)]
