"""Random numbers for the search kernels, with a state that each search keeps for itself."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ullage.solving.kernels import inner_kernel

Dice = NDArray[np.uint64]


def new_dice(random: np.random.Generator) -> Dice:
    return random.integers(2**64, size=1, dtype=np.uint64)


@inner_kernel
def roll(dice: Dice, sides: int) -> Any:
    """A whole number from 0 up to `sides`, from the high bits of a 64-bit congruential generator."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((dice[0] >> np.uint64(32)) * np.uint64(sides)) >> np.uint64(32))


@inner_kernel
def chance(dice: Dice) -> Any:
    """A number strictly between 0 and 1."""
    return (roll(dice, 2**31) + 0.5) / 2**31
