"""What can be wrong with a tank's opening stock, for the studies to which it matters."""

from ullage.plant.problems import Problem
from ullage.plant.tank import Tank
from ullage.solving.study import Inputs, Study

_ROUNDING = 1e-12
"""Of the capacity: a sum of several materials may pass a limit that it meets on paper."""


def stray_stock(inputs: Inputs[Study], tank: Tank) -> list[Problem]:
    strays = [id for id, amount in tank.content.items() if amount and id != tank.material]
    if not (tank.material and strays):
        return []
    message = f"{tank.name} is kept for {inputs.name(tank.material)} but opens with {inputs.name(strays[0])}."
    return [Problem(f"{message} Change its material or its opening stock.", (tank.id,))]


def stock_outside_limits(inputs: Inputs[Study], tank: Tank, may_open_low: bool = False) -> list[Problem]:
    quantity, slack = inputs.measures.quantity, _ROUNDING * tank.capacity
    if tank.opening_level > tank.capacity + slack:
        limit = f"above its capacity of {quantity(tank.capacity)}"
    elif tank.opening_level + slack < tank.min_level <= tank.capacity and not may_open_low:
        limit = f"below its min level of {quantity(tank.min_level)}"
    else:
        return []
    message = f"{tank.name} opens with {quantity(tank.opening_level)}, {limit}. Change one of them."
    return [Problem(message, (tank.id,))]
