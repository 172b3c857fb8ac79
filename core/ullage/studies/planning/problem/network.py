"""The plan as the methods see it: a network over all periods, numbered, and scaled so that figures are near 1.

A *column* is an amount to decide. A *node* receives columns; a *mixer* is a node that passes its mix on.
The *content* of a stream is its amount, followed by the amount of each *trait*: a figure that blends linearly.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ullage.solving.kernels.arrays import Flags, Floats
from ullage.studies.planning.data import LimitKind
from ullage.studies.planning.problem.traits import Traits
from ullage.studies.planning.problem.yields import Yields

Indices = NDArray[np.intp]

NOWHERE = -1
SMALL = 1500
"""With more paths than this, random starts end poorly and branching closes next to nothing of the gap."""


class Column(NamedTuple):
    kind: Literal["flow", "feed", "cut", "stock", "opening", "way"]
    """A way is the part of a route's columns that takes these `lines` in a period. It joins no nodes."""
    source: str
    target: str
    stage: int
    blend: str = ""
    crude: str = ""
    lines: tuple[str, ...] = ()


class Limit(NamedTuple):
    """A row of `Network.limit_matrix`, in the user's terms."""

    kind: LimitKind | Literal["ways"]
    """A row of ways makes them, with weight 1, add up to their route's columns, with weight -1."""
    about: str
    stage: int
    low: float
    high: float
    detail: str = ""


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
    """The mixer that each column draws on, if any. Nodes are numbered in the order of flow."""
    target: Indices
    given: Floats
    """The traits of a column that comes from outside."""
    is_mixer: Flags
    capacity: Floats
    """The most that a pool's rate limit lets through each node."""
    needed: Flags
    """For each node, the traits that a specification here or downstream reads."""
    limits: Sequence[Limit]
    limit_matrix: sparse.csr_array
    limit_low: Floats
    limit_high: Floats
    specs: Sequence[Spec]
    settings: Sequence[Setting]
    legs: Legs
    traits: Traits
    yields: Yields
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
    def splitters(self) -> list[int]:
        """The mixers that make the problem hard: their mix matters, and it goes more than one way."""
        return [node for node, out in enumerate(self.outlets) if len(out) > 1 and self.needed[node].any()]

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
