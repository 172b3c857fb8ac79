"""Kernels that allocate nothing, and so can do without reference counting.

The flow kernels pass a dozen arrays at every call. Counting references to those would take most of the time,
and a Python entry point for each kernel most of the compilation.
"""

from typing import cast

import numba
import numpy as np

from ullage.solving.kernels import Function

Flag = bool | np.bool_
Whole = int | np.int64
"""A constant is passed as numpy's type: numba compiles a kernel anew for each plain one."""

_LEAN = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def entry_kernel(function: Function) -> Function:
    """A kernel to call from Python. Its cache holds the inner kernels too."""
    return cast(Function, numba.njit(nogil=True, cache=True, **_LEAN)(function))


def inner_kernel(function: Function) -> Function:
    """A kernel that only other kernels may call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_LEAN)(function))
