"""The stages of the plant, read from the lines between its batch units."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from ullage.plant.plant import Plant
from ullage.plant.routes import reachable
from ullage.solving.study import Inputs
from ullage.studies.batch.data import BatchStudy


@dataclass(frozen=True)
class Drawing:
    """Units are ids, and stages count from 0."""

    stages: tuple[tuple[str, ...], ...] = ()
    stage_of: Mapping[str, int] = field(default_factory=dict)
    feeders: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """For each unit, the units with a line to it."""
    entries: frozenset[str] = frozenset()
    """Where an order can start: the units of the first stage that are fed, or all of them if none is."""
    exits: frozenset[str] = frozenset()
    stores: frozenset[str] = frozenset()
    """The supplies, tanks and outlets."""
    loop: tuple[str, ...] = ()
    """Units whose lines run in a circle. There are no stages then."""

    def routes_within(self, units: Collection[str]) -> list[list[str]]:
        """For each stage, those of the units that lie on a whole route through such units."""
        reached = [[unit for unit in self.stages[0] if unit in units and unit in self.entries]]
        for stage in self.stages[1:]:
            reached.append([u for u in stage if u in units and not self.feeders[u].isdisjoint(reached[-1])])
        kept = [[unit for unit in reached.pop() if unit in self.exits]]
        while reached:
            feeding = frozenset().union(*(self.feeders[unit] for unit in kept[-1]))
            kept.append([unit for unit in reached.pop() if unit in feeding])
        return kept[::-1]


def drawing_of(inputs: Inputs[BatchStudy]) -> Drawing:
    plant = inputs.plant
    timed = set().union(*(order.times for order in inputs.study.orders))
    drawing = _drawing_through(plant, _trains_with(plant, timed))
    # A multi-purpose plant may be piped every which way. The units that the orders use may still form stages.
    return _drawing_through(plant, timed) if drawing.loop and timed else drawing


def _trains_with(plant: Plant, timed: set[str]) -> set[str]:
    """All batch units, less the connected groups that no order touches: those serve another study."""
    neighbours: dict[str, set[str]] = {unit.id: set() for unit in plant.batch_units}
    for source, target in plant.routes:
        if source in neighbours and target in neighbours:
            neighbours[source].add(target)
            neighbours[target].add(source)
    found = reachable(timed or neighbours, neighbours.__getitem__)
    return found | {unit for unit, others in neighbours.items() if not others}


def _drawing_through(plant: Plant, chosen: set[str]) -> Drawing:
    units = [unit.id for unit in plant.batch_units if unit.id in chosen]
    feeders: dict[str, list[str]] = {unit: [] for unit in units}
    fed: dict[str, list[str]] = {unit: [] for unit in units}
    for source, target in plant.routes:
        if source in chosen and target in chosen:
            feeders[target].append(source)
            fed[source].append(target)
    try:
        in_turn = list(TopologicalSorter(feeders).static_order())
    except CycleError as error:
        return Drawing(loop=tuple(error.args[1][:-1]))
    if not units:
        return Drawing()

    stage_of: dict[str, int] = {}
    for unit in in_turn:
        stage_of[unit] = max((stage_of[feeder] + 1 for feeder in feeders[unit]), default=0)
    # A unit that has lost its inlet still belongs just before the units that it feeds.
    for unit in reversed(in_turn):
        stage_of[unit] = min((stage_of[target] - 1 for target in fed[unit]), default=stage_of[unit])
    stages = tuple(tuple(u for u in units if stage_of[u] == k) for k in range(max(stage_of.values()) + 1))

    stores = {each.id for each in (*plant.supplies, *plant.tanks, *plant.outlets)}
    entries = {target for source, target in plant.routes if source in stores and target in stages[0]}
    exits = {source for source, target in plant.routes if target in stores and source in stages[-1]}
    return Drawing(
        stages,
        stage_of,
        {unit: frozenset(sources) for unit, sources in feeders.items()},
        frozenset(entries or stages[0]),
        frozenset(exits or stages[-1]),
        frozenset(stores),
    )
