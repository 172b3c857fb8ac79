"""Names for the arrays that methods and kernels pass around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
Records = Any
"""A structured array, or one of its records, whose fields numba reads as attributes."""


def records(shape: int | tuple[int, ...], fields: list[tuple[str, str]]) -> Records:
    return np.zeros(shape, dtype=np.dtype(fields, align=True))
