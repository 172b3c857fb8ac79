"""Automatic layout: material flows from left to right, with few crossings."""

import math
from collections.abc import Callable
from statistics import fmean
from typing import Any

from ullage.plant.batch_unit import BatchUnit
from ullage.plant.plant import Plant

Position = tuple[float, float]
"""The centre of a symbol."""

GRID = 20
COLUMN = 200
ROW = 120
_FLOOR = 180.0
_SPARSE = 2
"""A loop with up to this many lines for each piece of equipment is a process with recycles."""
_TALLEST = 8
"""A column of more symbols than this is too small to read once it fits a laptop's screen."""


def snap(value: float) -> float:
    return float(round(value / GRID) * GRID)


def lay_out(plant: Plant, only: set[str] | None = None) -> dict[str, Position]:
    """A place for each piece of equipment, or for `only` those, starting from the origin."""
    import networkx as nx

    order = {id: index for index, id in enumerate(plant.equipment) if only is None or id in only}
    places = _by_floor([unit for unit in plant.batch_units if unit.id in order])
    order = {id: index for id, index in order.items() if id not in places}
    graph = nx.DiGraph()
    ends = {end for line in plant.lines for end in (line.source, line.target)}
    graph.add_nodes_from(id for id in order if id in ends)
    graph.add_edges_from(
        (line.source, line.target) for line in plant.lines if line.source in order and line.target in order
    )
    groups = sorted(
        nx.weakly_connected_components(graph), key=lambda group: min(map(order.__getitem__, group))
    )
    top = max((y + _FLOOR for _, y in places.values()), default=0.0)
    for group in groups:
        if len(group) > 1:
            part = graph.subgraph(group)
            placed = _place(part, _folded(in_columns(part, order)), top)
            places |= placed
            top = max(y for _, y in placed.values()) + ROW + 2 * GRID
    loose = [id for id in order if id not in places]
    across = max(4, math.ceil(math.sqrt(1.5 * len(loose))))
    for index, id in enumerate(loose):
        places[id] = (160.0 * (index % across), top + ROW * (index // across))
    return places


def in_columns(graph: Any, order: dict[str, int]) -> list[list[str]]:
    """The nodes of a directed graph from left to right, each column from the top."""
    return _untangle(graph, _layers(graph, order))


def _by_floor(units: list[BatchUnit]) -> dict[str, Position]:
    """Batch units on several floors stand as in the building: their lines run every way."""
    floors = sorted({unit.floor for unit in units}, reverse=True)
    return {
        unit.id: (160.0 * column, _FLOOR * row)
        for row, floor in enumerate(floors if len(floors) > 1 else ())
        for column, unit in enumerate(unit for unit in units if unit.floor == floor)
    }


def _layers(graph: Any, order: dict[str, int]) -> list[list[str]]:
    """Each node goes one column past its sources, but for recycles. Where lines run every way, their equipment is
    spread over a square block of columns.
    """
    import networkx as nx

    graph = _without_recycles(graph, order)
    loops = nx.condensation(graph)
    first: dict[int, int] = {}
    width = {loop: math.ceil(math.sqrt(len(loops.nodes[loop]["members"]))) for loop in loops}
    for loop in nx.topological_sort(loops):
        first[loop] = max((first[before] + width[before] for before in loops.pred[loop]), default=0)
    for loop in loops:
        if not loops.pred[loop] and loops.succ[loop]:
            first[loop] = min(first[after] for after in loops.succ[loop]) - width[loop]
    layers: list[list[str]] = [[] for _ in range(max(first[loop] + width[loop] for loop in loops))]
    for loop in loops:
        members = sorted(loops.nodes[loop]["members"], key=order.__getitem__)
        for index, id in enumerate(members):
            layers[first[loop] + index * width[loop] // len(members)].append(id)
    return [sorted(layer, key=order.__getitem__) for layer in layers if layer]


def _without_recycles(graph: Any, order: dict[str, int]) -> Any:
    import networkx as nx

    recycles = []
    for members in (each for each in nx.strongly_connected_components(graph) if len(each) > 1):
        loop = graph.subgraph(members).copy()
        if loop.number_of_edges() <= _SPARSE * min(len(members), 300):
            depth = nx.multi_source_dijkstra_path_length(
                graph, [id for id in graph if not graph.pred[id]] or [min(members, key=order.__getitem__)]
            )
            recycles += _fewest_to_cut(loop, lambda id, depth=depth: (depth.get(id, 0), order[id]))  # type: ignore[misc]
    return nx.restricted_view(graph, [], recycles) if recycles else graph


def _fewest_to_cut(loop: Any, rank: Callable[[str], tuple[int, int]]) -> list[tuple[str, str]]:
    """Cuts the line back towards the supplies that is on the most shortest paths, until no loop is left."""
    import networkx as nx

    cut = []
    while rings := [each for each in nx.strongly_connected_components(loop) if len(each) > 1]:
        for members in rings:
            traffic = nx.edge_betweenness_centrality(loop.subgraph(members))
            back = sorted(
                (ends for ends in traffic if rank(ends[0]) > rank(ends[1])),
                key=lambda ends: tuple(map(rank, ends)),
            )
            cut.append(max(back, key=lambda ends: round(traffic[ends], 9)))
            loop.remove_edge(*cut[-1])
    return cut


def _untangle(graph: Any, layers: list[list[str]]) -> list[list[str]]:
    """Barycentre sweeps, kept only if they shorten the lines, so a tidy order of entry stays as it is."""

    def heights(arranged: list[list[str]]) -> dict[str, float]:
        return {id: row - len(layer) / 2 for layer in arranged for row, id in enumerate(layer)}

    def length(arranged: list[list[str]]) -> float:
        height = heights(arranged)
        return sum((height[source] - height[target]) ** 2 for source, target in graph.edges)

    best, current = layers, list(layers)
    for sweep in range(4):
        neighbours = graph.succ if sweep % 2 else graph.pred
        height = heights(current)
        for index in sorted(range(len(current)), reverse=bool(sweep % 2)):
            pull = {
                id: fmean([height[other] for other in neighbours[id]] or [height[id]])
                for id in current[index]
            }
            current[index] = sorted(current[index], key=pull.__getitem__)
            height |= heights([current[index]])
        if length(current) < 0.85 * length(best):
            best = list(current)
    return best


def _folded(layers: list[list[str]]) -> list[list[str]]:
    """A last layer that towers over the others is dealt out over several columns.

    Folding an inner layer would tangle the lines that leave it with those that enter.
    """
    *inner, last = layers
    across = math.ceil(len(last) / max(_TALLEST, math.isqrt(len(last)), *map(len, inner)))
    return [*inner, *(last[column::across] for column in range(across))]


def _place(graph: Any, layers: list[list[str]], top: float) -> dict[str, Position]:
    tallest = max(map(len, layers))
    # In a whole refinery, many lines must pass between the rows on their way to later columns.
    column = {id: number for number, layer in enumerate(layers) for id in layer}
    passing = sum(abs(column[target] - column[source]) > 1 for source, target in graph.edges)
    pitch = ROW + 3 * GRID * (passing > 60 and len(layers) > 6)
    places = {}
    x = 0.0
    for layer in layers:
        for row, id in enumerate(layer):
            places[id] = (x, snap(top + pitch * (row + (tallest - len(layer)) / 2)))
        # Each source runs its own header down the gap after its column.
        headers = sum(1 for id in layer if graph.succ[id])
        x += snap(COLUMN + 12 * min(max(headers - 3, 0), 20))
    return places
