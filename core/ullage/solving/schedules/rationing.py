"""How much of some wanted flows gets through lines that cannot carry them all."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from ullage.plant.routes import Way

Demand = tuple[tuple[Way, ...], float]
"""The ways in service between one tank and any supply, or any outlet, and the rate that is wanted."""
_ROUNDING = 1e-9


@lru_cache(maxsize=4096)
def rationed(demands: tuple[Demand, ...], *, inward: bool) -> list[float]:
    """Each gets as much as it can without taking from those before it. They all run into tanks, or all out."""
    wanted = [rate if ways else 0.0 for ways, rate in demands]
    limits = (way.max_rate for ways, rate in demands if rate for way in ways)
    if all(limit is None or limit >= sum(wanted) for limit in limits):
        return wanted
    totals = [0.0, *(_greatest_flow(demands[: count + 1], inward) for count in range(len(demands)))]
    return [
        rate if after - before >= rate * (1 - _ROUNDING) else max(after - before, 0.0)
        for rate, (before, after) in zip(wanted, pairwise(totals), strict=True)
    ]


def _greatest_flow(demands: Sequence[Demand], inward: bool) -> float:
    import networkx as nx

    graph, total = nx.DiGraph(), sum(rate for _, rate in demands)
    graph.add_nodes_from(("outside", "tanks"))
    for number, (ways, rate) in enumerate(demands):
        graph.add_edge(number, "tanks", capacity=rate)
        for way in ways:
            lines = way.lines if inward else way.lines[::-1]
            joints = [
                "outside",
                *(("at", line.target if inward else line.source) for line in lines[:-1]),
                number,
            ]
            for line, (start, end) in zip(lines, pairwise(joints), strict=True):
                graph.add_edge(
                    start, ("in", line.id), capacity=total if line.max_rate is None else line.max_rate
                )
                graph.add_edge(("in", line.id), end, capacity=total)
    return float(nx.maximum_flow_value(graph, "outside", "tanks"))
