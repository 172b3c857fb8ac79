"""Compiled hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from ullage.solving.budget import clock
from ullage.solving.kernels.cache import can_keep

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function on first use, cache it on disk, and let other threads run beside it."""
    return cast(Function, numba.njit(nogil=True, cache=can_keep(function))(function))


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays. It skips reference counts and zero checks, so it is quicker."""
    options = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(nogil=True, cache=can_keep(function), **options)(function))


def inner_kernel(function: Function) -> Function:
    """A lean kernel that only other kernels call. It is inlined, and cached with its callers."""
    options = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(forceinline=True, **options)(function))


def called_kernel(function: Function) -> Function:
    """An inner kernel that is too large to inline wherever it is called."""
    options = {"_nrt": False, "error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def pasted_kernel(function: Function) -> Function:
    """An inner kernel with one caller, compiled only as part of it. Each level of calls compiles all below it again."""
    return cast(Function, numba.njit(inline="always")(function))


class _PauseTheClock(event.Listener):
    def on_start(self, _: object) -> None:
        clock.pause()

    def on_end(self, _: object) -> None:
        clock.resume()


class _CountCompiling(event.Listener):
    def on_start(self, _: object) -> None:
        clock.compiling += 1

    def on_end(self, _: object) -> None:
        clock.compiling -= 1


# numba holds its compiler's lock both to compile a kernel and to load one from the cache.
event.register("numba:compiler_lock", _PauseTheClock())
event.register("numba:compile", _CountCompiling())
