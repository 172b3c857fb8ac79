"""Random numbers for the search kernels, with a state that each search keeps for itself."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ullage.solving.kernels.compiling import inner_kernel

Dice = NDArray[np.uint64]


def new_dice(random: np.random.Generator) -> Dice:
    return random.integers(2**64, size=1, dtype=np.uint64)


@inner_kernel
def _throw(dice: Dice) -> Any:
    """One step of a 64-bit congruential generator. Only its high bits are fit for use."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return dice[0]


@inner_kernel
def roll(dice: Dice, sides: int) -> Any:
    """A whole number from 0 up to `sides`."""
    return np.int64(((_throw(dice) >> np.uint64(32)) * np.uint64(sides)) >> np.uint64(32))


@inner_kernel
def fraction(dice: Dice) -> float:
    """A number from 0 up to 1, fine enough to pick among millions by multiplying."""
    return float(np.int64(_throw(dice) >> np.uint64(24))) * 2.0**-40


@inner_kernel
def chance(dice: Dice) -> Any:
    """A number strictly between 0 and 1, so that it has a logarithm."""
    return (roll(dice, 2**31) + 0.5) / 2**31
