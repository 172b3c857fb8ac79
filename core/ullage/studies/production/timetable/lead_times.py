"""How long it takes for material to reach a task, and for what the task gives to become a product."""

from ullage.studies.production.drawing.operations import Operation
from ullage.studies.production.problem import ProductionProblem


def _time_to_give(operation: Operation, material: str) -> float:
    return operation.ready_after.get(material, operation.duration(operation.least))


def earliest_starts(problem: ProductionProblem) -> dict[Operation, float]:
    """No plan runs an operation on any amount before this. A flow that might feed itself counts as there at once."""
    horizon = problem.horizon
    there = {material.id: horizon for material in problem.drawing.plant.materials}
    arrivals = [(store.material, 0.0) for store in problem.network.stores if store.opening > store.least]
    arrivals += [(store.material, row.time) for row, store in problem.drawing.deliveries]
    arrivals += [
        (id, job.start) for job in (*problem.pinned, *problem.under_way) for id in job.operation.gives
    ]
    instant = [each for each in problem.operations if any(not _time_to_give(each, id) for id in each.gives)]
    passing = {id for each in instant for id in each.gives}
    arrivals += [(id, 0.0) for each in instant if passing.intersection(each.takes) for id in each.gives]
    for material, time in arrivals:
        there[material] = min(there[material], max(time, 0.0))
    starts: dict[Operation, float] = {}
    while starts != (
        starts := {
            each: max([problem.frozen, *map(there.__getitem__, each.takes)]) for each in problem.operations
        }
    ):
        for each, start in starts.items():
            for material in each.gives:
                there[material] = min(there[material], start + _time_to_give(each, material))
    return starts


def times_to_finish(problem: ProductionProblem) -> dict[Operation, float]:
    """An estimate: the shortest chain of tasks from the operation's product to something that is wanted for itself."""
    wanted = {row.material for row, _ in problem.drawing.shipments}
    wanted |= {
        store.material
        for store in problem.network.stores
        if store.kind != "supply" and (store.value > 0 or store.min_closing > store.least)
    }
    left: dict[str | None, float] = dict.fromkeys(wanted, 0.0)
    for each in problem.operations * 8:
        if after := [left[id] + _time_to_give(each, id) for id in each.gives if id in left]:
            for material in each.takes:
                left[material] = min(left.get(material, problem.horizon), *after)
    return {
        each: min((left[id] for id in each.gives if id in left), default=0.0) for each in problem.operations
    }
