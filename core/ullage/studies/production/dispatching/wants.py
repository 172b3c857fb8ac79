"""How much of each group of like operations is wanted by when, what goes into it, and what it is worth."""

from collections import defaultdict

import numpy as np

from ullage.solving.kernels.arrays import Floats
from ullage.studies.production.drawing.network import Link
from ullage.studies.production.drawing.operations import Operation
from ullage.studies.production.problem import ProductionProblem
from ullage.studies.production.timetable.totals import Guide


def in_unit_order(problem: ProductionProblem) -> list[Operation]:
    return [each for own in problem.on_unit.values() for each in own]


def recipe(operation: Operation) -> object:
    """Operations with the same materials stand in for each other."""
    return tuple(sorted(operation.takes.items())), tuple(sorted(operation.gives.items()))


def lots_of(guide: Guide, groups: list[object]) -> Floats:
    lots = np.zeros((len(groups), len(guide.edges) - 1))
    for operation, amounts in guide.amounts.items():
        lots[groups.index(recipe(operation))] += np.cumsum(np.maximum(amounts, 0.0))
    lots[[isinstance(group, Link) for group in groups], -1] = 1e18
    return lots.round(9)


def upstream(problem: ProductionProblem, groups: list[object], totals: Floats, stock_count: int) -> Floats:
    """On the diagonal: whether any other group takes what the group gives."""
    count, recipes = (
        len(groups),
        {groups.index(recipe(each)): each for each in in_unit_order(problem)},
    )
    makers: dict[str | None, list[int]] = defaultdict(list)
    for group, each in recipes.items():
        makers[each.product if each.gives else None].append(group)

    def needed(material: str) -> Floats:
        row = np.zeros(count)
        whole = sum(totals[group] * recipes[group].gives[material] for group in makers[material])
        row[makers[material]] = totals[makers[material]] / whole if whole else 0.0
        return row

    direct = np.zeros((count, count))
    for group, each in recipes.items():
        direct[group] = sum(
            (share * needed(material) for material, share in each.takes.items()), np.zeros(count)
        )
    through, step = np.eye(count), np.eye(count)
    for _ in range(8):
        step = np.minimum(step @ direct, 100.0)
        through += step * (through == 0)
    stocks = np.zeros((stock_count, count))
    for number, store in enumerate(problem.network.stores):
        stocks[number] = needed(store.material) @ through
    np.fill_diagonal(through, direct.any(axis=0))
    return np.vstack([through, stocks])


def interim_values(problem: ProductionProblem) -> dict[str, float]:
    """Before the horizon, an intermediate is worth a part of what is made from it."""
    worth: dict[str, float] = defaultdict(float)
    for store in problem.network.stores:
        worth[store.material] = max(worth[store.material], store.value * (store.kind != "supply"))
    for row, _ in problem.drawing.shipments:
        worth[row.material or ""] = max(worth[row.material or ""], 0.5 * (row.price + row.shortage_cost))
    made, found = {material for each in in_unit_order(problem) for material in each.gives}, {}
    for each in in_unit_order(problem) * 4:
        value = 0.4 * sum(share * worth[material] for material, share in each.gives.items())
        for material in made.intersection(each.takes):
            worth[material] = found[material] = max(
                worth[material], value / max(sum(each.takes.values()), 1.0)
            )
    return found
