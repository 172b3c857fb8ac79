"""Limits on a tank's closing stock that its other limits contradict."""

from collections.abc import Iterator

from ullage.plant.problems import Problem
from ullage.plant.tank import Tank
from ullage.solving.study import Inputs, Study


def closing_outside_limits(inputs: Inputs[Study], tank: Tank, least: float, most: float) -> Iterator[Problem]:
    """`least` and `most` are the min level and the capacity at the end of the horizon."""
    quantity = inputs.measures.quantity
    if tank.min_closing is not None and tank.min_closing > most:
        fault = f"min closing stock, {quantity(tank.min_closing)}, is above the capacity, {quantity(most)}"
    elif tank.max_closing is not None and tank.max_closing < least:
        fault = f"max closing stock, {quantity(tank.max_closing)}, is below the min level, {quantity(least)}"
    else:
        return
    yield Problem(f"{tank.name}: the {fault}. Change one of them.", (tank.id,))
