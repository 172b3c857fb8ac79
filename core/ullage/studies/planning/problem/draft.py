"""A network while it is being put together."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from ullage.plant.routes import in_flow_order
from ullage.solving.kernels.arrays import Floats, Indices
from ullage.studies.planning.drawing.streams import Port
from ullage.studies.planning.problem.conversions import Conversions, Passes, Shifts, Ties
from ullage.studies.planning.problem.network import (
    NOWHERE,
    Column,
    Legs,
    Limit,
    Network,
    Node,
    Ranges,
    Setting,
    Spec,
    Switches,
)
from ullage.studies.planning.problem.traits import Traits
from ullage.studies.planning.problem.yields import Yields

Terms = Iterable[tuple[int, float]]


@dataclass
class _Switch:
    number: int
    stage: int
    least: float = 0.0
    most: float = math.inf
    cost: float = 0.0


class Draft:
    def __init__(self, traits: Traits, yields: Yields) -> None:
        self.traits, self.yields = traits, yields
        self.columns: list[Column] = []
        self.settings: list[Setting] = []
        self.legs: list[tuple[int, int, int, int, int]] = []
        self._nodes: list[Node] = []
        self._node_figures: list[tuple[bool, float]] = []
        self._figures: list[tuple[float, float, int, int]] = []
        self._values: list[Mapping[str, float]] = []
        self._specs: list[Spec] = []
        self._limits: list[Limit] = []
        self._entries: list[tuple[int, int, float]] = []
        self._row_ranges: list[tuple[float, float]] = []
        self._ties: list[tuple[int, int, float]] = []
        self._shifts: list[tuple[int, int, int, float]] = []
        self._passes: list[tuple[int, int, int, float, float, float]] = []
        self._switches: dict[frozenset[int], _Switch] = {}
        self._logic: list[tuple[Terms, float]] = []

    def node(
        self, stage: int, port: Port | None = None, mixes: bool = True, capacity: float = math.inf
    ) -> int:
        self._nodes.append(Node(port, stage))
        self._node_figures.append((mixes, capacity))
        return len(self._nodes) - 1

    def column(
        self,
        column: Column,
        source: int = NOWHERE,
        target: int = NOWHERE,
        gain: float = 0.0,
        values: Mapping[str, float] | None = None,
        floor: float = 0.0,
    ) -> int:
        """`values` are the properties of a column that draws on no node."""
        self.columns.append(column)
        self._figures.append((gain, floor, source, target))
        self._values.append(values or {})
        return len(self.columns) - 1

    def specify(
        self, node: int, about: str, lowest: Mapping[str, float], highest: Mapping[str, float]
    ) -> None:
        stage, excess = self._nodes[node].stage, self.traits.excess
        self._specs += [
            Spec(node, -excess(id, at), 1.0, about, stage, id, "min", at) for id, at in lowest.items()
        ]
        self._specs += [
            Spec(node, excess(id, at), 1.0, about, stage, id, "max", at) for id, at in highest.items()
        ]

    def row(self, limit: Limit, terms: Terms, low: float, high: float) -> None:
        self._entries += [(len(self._limits), column, weight) for column, weight in terms]
        self._limits.append(limit)
        self._row_ranges.append((low, high))

    def tie(self, column: int, level: int, ratio: float, shifts: Iterable[tuple[str, float]] = ()) -> int:
        """The ratio gains a slope times the value of each of some properties in the level."""
        tie, node = len(self._ties), self._figures[level][2]
        self._ties.append((column, level, ratio))
        self._shifts += [(tie, node, self.traits.number[id], slope) for id, slope in shifts]
        return tie

    def pass_on(self, tie: int, node: int, property: str, factor: float, offset: float, idle: float) -> None:
        self._passes.append((tie, node, self.traits.number[property], factor, offset, idle))

    def switch(
        self,
        columns: Collection[int],
        stage: int,
        least: float = 0.0,
        most: float = math.inf,
        cost: float = 0.0,
    ) -> int:
        """The same columns have the same switch, however many rules ask for one."""
        switch = self._switches.setdefault(frozenset(columns), _Switch(len(self._switches), stage))
        switch.least, switch.most = max(switch.least, least), min(switch.most, most)
        switch.cost += cost
        return switch.number

    def allow(self, switches: Terms, most: float) -> None:
        """A weighted sum of switches, which all being off must keep."""
        self._logic.append((list(switches), most))

    def network(self, prices: Mapping[str, Sequence[float]]) -> Network:
        gain, floor, source, target = np.array(self._figures).reshape(-1, 4).T
        before = defaultdict[int, list[int]](list, {node: [] for node in range(len(self._nodes))})
        for _, _, start, end in self._figures:
            if NOWHERE not in (start, end):
                before[end].append(start)
        order = in_flow_order(before)
        place: Indices = np.append(np.argsort(order), NOWHERE).astype(np.intp)
        is_mixer, capacity = np.array(self._node_figures).reshape(-1, 2)[order].T
        limit_low, limit_high = np.array(self._row_ranges).reshape(-1, 2).T
        values = np.full((len(self.columns), len(self.traits.size)), np.nan)
        for column, stated in enumerate(self._values):
            for id in stated.keys() & self.traits.number.keys():
                values[column, self.traits.number[id]] = stated[id]
        ties = Ties(*_arrays(self._ties, 2, 1))
        shifts, passes = Shifts(*_arrays(self._shifts, 3, 1)), Passes(*_arrays(self._passes, 3, 3))
        shifts, passes = shifts._replace(node=place[shifts.node]), passes._replace(node=place[passes.node])
        return Network(
            columns=self.columns,
            gain=gain,
            floor=floor,
            ceiling=np.where(floor > 0, floor, math.inf),
            source=place[source.astype(np.intp)],
            target=place[target.astype(np.intp)],
            given=self.traits.of_values(values),
            nodes=[self._nodes[node] for node in order],
            is_mixer=is_mixer.astype(bool),
            capacity=capacity,
            needed=np.zeros((len(order), self.traits.count), dtype=bool),
            ranges=Ranges(np.zeros(0), np.zeros(0), 0),
            limits=self._limits,
            limit_matrix=_matrix(self._entries, len(self._limits), len(self.columns)),
            limit_low=limit_low,
            limit_high=limit_high,
            specs=[spec._replace(node=int(place[spec.node])) for spec in self._specs],
            settings=self.settings,
            legs=Legs(*_arrays(self.legs, 5, 0)),
            conversions=Conversions(self.traits, ties, shifts, passes, values[ties.column]),
            switches=self._switch_arrays(),
            traits=self.traits,
            yields=self.yields,
            prices=prices,
            amount_scale=1.0,
            price_scale=1.0,
        )

    def _switch_arrays(self) -> Switches:
        count, switches = len(self._switches), self._switches.items()
        carried = [(switch.number, column, 1.0) for columns, switch in switches for column in columns]
        logic = [(row, *term) for row, (terms, _) in enumerate(self._logic) for term in terms]
        stage, least, most, cost = _arrays([(s.stage, s.least, s.most, s.cost) for _, s in switches], 1, 3)
        allowed: Floats = np.array([most for _, most in self._logic], dtype=float)
        logic_matrix = _matrix(logic, len(allowed), count)
        return Switches(
            _matrix(carried, count, len(self.columns)), stage, least, most, cost, logic_matrix, allowed
        )


def _arrays(rows: Sequence[tuple[float, ...]], indices: int, floats: int) -> list[Any]:
    columns = np.array(rows, dtype=float).reshape(-1, indices + floats).T
    return [*columns[:indices].astype(np.intp), *columns[indices:]]


def _matrix(entries: Sequence[tuple[int, int, float]], height: int, width: int) -> sparse.csr_array:
    rows, columns, weights = _arrays(entries, 2, 1)
    return sparse.csr_array((weights, (rows, columns)), shape=(height, width))
