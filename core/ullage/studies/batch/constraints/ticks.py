"""Real numbers as the whole numbers that CP-SAT needs, without losing track of what was rounded."""

import math
from dataclasses import dataclass

import numpy as np

from ullage.solving.kernels.arrays import Floats

# Decimals, and decimals of minutes or seconds written in hours or days.
_SCALES = sorted({10.0**power * part for power in range(10) for part in (1, 3, 6, 24, 144, 36, 864)})
_NOISE = 1e-13


@dataclass(frozen=True)
class Ticks:
    per_unit: float
    exact: bool
    """Whether every value is a whole number of ticks."""
    noise: float
    """So much of a tick is the error of floating point, and no fraction."""

    @classmethod
    def fitting(cls, values: Floats, largest: float, most: float) -> "Ticks":
        """The coarsest ticks that hold the finite values, or else those in which `largest` is `most`."""
        values = np.unique(values[np.isfinite(values)])
        for scale in _SCALES:
            noise = _NOISE * largest * scale
            if largest * scale <= most and (abs(values * scale - np.rint(values * scale)) <= noise).all():
                return cls(scale, True, noise)
        return cls(most / largest, False, 0.0)

    def down(self, value: float) -> int:
        return math.floor(value * self.per_unit + self.noise)

    def up(self, value: float) -> int:
        return math.ceil(value * self.per_unit - self.noise)
