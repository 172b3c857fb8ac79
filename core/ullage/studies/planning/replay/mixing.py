"""Mixing and distilling as the replay does them: plainly, one component at a time."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from ullage.plant.distillation import CutYield
from ullage.plant.materials import Property
from ullage.plant.plant import Plant
from ullage.studies.planning.data import FittedNetwork
from ullage.studies.planning.drawing import Drawing


@dataclass(frozen=True, eq=False)
class Component:
    """Something of fixed quality. `origin` is the id of the material or the cut under which recipes list it."""

    origin: str
    qualities: Mapping[str, float]


Mix = dict[Component, float]


def pour(into: Mix, mix: Mix, amount: float) -> None:
    """Add an amount with the composition of `mix`."""
    total = sum(mix.values())
    for component, part in mix.items() if total > 0 and amount > 0 else ():
        into[component] = into.get(component, 0.0) + amount * part / total


def recipe(mix: Mix) -> dict[str, float]:
    amounts: dict[str, float] = defaultdict(float)
    for component, amount in mix.items():
        amounts[component.origin] += amount
    return dict(amounts)


def quality(mix: Mix, measured: Property, flows_in: str = "volume") -> float | None:
    """None if the mix is empty, or more than a trace of it has no value."""
    weighted = weights = unknown = 0.0
    for component, amount in mix.items():
        value = component.qualities.get(measured.id)
        index = None if value is None else measured.to_index(value)
        density = component.qualities.get(measured.density or "") if measured.blending != flows_in else 1.0
        if index is None or not density:
            unknown += amount
        else:
            weight = amount * density if flows_in == "volume" else amount / density
            weighted, weights = weighted + weight * index, weights + weight
    return (
        measured.from_index(weighted / weights)
        if weights > 0 and unknown <= 1e-9 * sum(mix.values())
        else None
    )


def value_of(drawing: Drawing, mix: Mix, property: str) -> float | None:
    measured = drawing.plant.rows[property]
    assert isinstance(measured, Property)
    return quality(mix, measured, drawing.study.flows_in)


def cuts_by_table(rows: Iterable[CutYield]) -> Iterator[tuple[Component, float]]:
    return ((Component(row.cut, row.qualities), row.share) for row in rows if row.cut)


def cuts_by_assay(plant: Plant, crude: str, points: Sequence[float]) -> Iterator[tuple[Component, float]]:
    edges = [-math.inf, *points, math.inf]
    start = None
    for row in sorted((row for row in plant.assays if row.crude == crude), key=lambda row: row.end):
        for cut, low, high in zip(plant.cuts, edges, edges[1:], strict=False):
            if start is None:
                inside = float(low < row.end <= high)
            else:
                inside = (min(high, row.end) - max(low, start)) / (row.end - start)
            if inside > 0:
                yield Component(cut.id, row.qualities), row.share * inside
        start = row.end


def predict(network: FittedNetwork, crude: str, points: Iterable[float]) -> dict[tuple[str, str], float]:
    inputs = [*network.crudes[crude], *points, 1.0]
    nodes = [*(math.tanh(_dot(weights, inputs)) for weights in network.hidden), 1.0]
    return {
        output: _dot(weights, nodes) for output, weights in zip(network.outputs, network.output, strict=True)
    }


def cuts_by_network(
    network: FittedNetwork, crude: str, points: Sequence[float]
) -> Iterator[tuple[Component, float]]:
    predicted = predict(network, crude, points)
    for (cut, name), share in predicted.items():
        if not name and share > 0:
            yield (
                Component(cut, {key: value for (of, key), value in predicted.items() if of == cut and key}),
                share,
            )


def _dot(weights: Sequence[float], values: Sequence[float]) -> float:
    return sum(weight * value for weight, value in zip(weights, values, strict=True))
