"""Making a batch larger in hindsight.

A batch is sized for the room that is sure when it starts. By its end the tank has often been drawn on. It then grows
by as much as its inputs and resources could have spared all the while, which upsets nothing that has happened since.
"""

from ullage.solving.kernels.arrays import Floats, Records
from ullage.solving.kernels.compiling import inner_kernel
from ullage.studies.production.dispatching.choosing import rule, wanted_of
from ullage.studies.production.dispatching.layout import CAP, Plant, Scratch, State
from ullage.studies.production.dispatching.starting import count_amount
from ullage.studies.production.dispatching.stocks import SOON, TINY, change, headroom


@inner_kernel
def note_spare(plant: Plant, state: State) -> None:
    """Once all that happens at an instant is done."""
    for number in range(len(plant.units)):
        unit = state.units[0, number]
        if unit.spare > 0:
            operation = plant.operations[unit.growing]
            for each in range(operation.take0, operation.give0):
                stock = plant.ways[plant.flows[each].way0].stock
                left = state.stocks[0, stock].level - plant.stocks[stock].least
                unit.spare = min(unit.spare, left / plant.flows[each].share)
            for each in range(operation.use0, operation.use1):
                if plant.uses[each].per_size:
                    unit.spare = min(
                        unit.spare, state.stocks[0, plant.uses[each].stock].level / plant.uses[each].per_size
                    )


@inner_kernel
def grow(plant: Plant, state: State, scratch: Scratch, rules: Floats) -> None:
    """The batches that have just ended."""
    tally = state.tally[0]
    for number in range(len(plant.units)):
        unit = state.units[0, number]
        if unit.spare <= 0 or unit.grows_at > tally.now + SOON:
            continue
        operation = plant.operations[unit.growing]
        more = min(unit.spare, operation.most * rule(rules, unit.growing, CAP) - unit.amount)
        more, unit.spare = min(more, wanted_of(plant, state, rules, operation)), 0.0
        for each in range(operation.take0, operation.give1):
            flow = plant.flows[each]
            room = headroom(plant, state, plant.ways[flow.way0].stock, tally.now, tally.now, flow.giving != 0)
            more = min(more, (room - flow.reserve) / flow.share)
        if more <= TINY:
            continue
        for each in range(operation.take0, operation.give1):
            flow, way = plant.flows[each], plant.ways[plant.flows[each].way0]
            amount = flow.share * more * (1 if flow.giving else -1)
            change(state.stocks, state.events, tally.now, way.stock, tally.now, tally.now, amount)
            tally.gain -= way.cost * abs(amount)
        tally.gain -= operation.amount_cost * more
        count_amount(plant, state, unit.growing, tally.now, more)
        if unit.job < len(scratch.jobs):
            scratch.jobs[unit.job].amount += more
        for other in range(len(plant.units)):
            rival = state.units[0, other]
            if rival.spare > 0:
                rival.spare -= more * _rivalry(plant, operation, plant.operations[rival.growing])


@inner_kernel
def _rivalry(plant: Plant, one: Records, other: Records) -> float:
    """How much less there is to spare for the other batch, for each unit by which one has grown."""
    most = 0.0
    for each in range(one.take0, one.give0):
        for theirs in range(other.take0, other.give0):
            if plant.ways[plant.flows[each].way0].stock == plant.ways[plant.flows[theirs].way0].stock:
                most = max(most, plant.flows[each].share / plant.flows[theirs].share)
    for each in range(one.use0, one.use1):
        for theirs in range(other.use0, other.use1):
            if plant.uses[each].stock == plant.uses[theirs].stock and plant.uses[theirs].per_size:
                most = max(most, plant.uses[each].per_size / plant.uses[theirs].per_size)
    return most
