"""Starts a process that serves this one through a pipe."""

import multiprocessing
from collections.abc import Callable
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess


def spawn(serve: Callable[[Connection], None], name: str) -> tuple[BaseProcess, Connection]:
    """The process, and this end of the pipe whose other end `serve` gets."""
    # Forking would copy the threads' locks, and the window.
    context = multiprocessing.get_context("spawn")
    pipe, far_end = context.Pipe()
    process = context.Process(target=serve, args=(far_end,), name=name, daemon=True)
    process.start()
    far_end.close()
    return process, pipe
