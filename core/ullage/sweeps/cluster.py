"""Solves a sweep's jobs on an existing dask cluster."""

import queue
import sys
import threading
import time
from collections.abc import Generator, Iterable
from typing import Any

from ullage.errors import UllageError
from ullage.sweeps.points import Job, Point, solve_job

CONNECT_SECONDS = 10.0
FETCH_SECONDS = 5.0
SECONDS_WITHOUT_WORKERS = 60.0


def solve_on_cluster(
    jobs: Iterable[Job], address: str, stop: threading.Event
) -> Generator[Point, None, None]:
    """Yields each point as it ends. Dask gives the job of a lost worker to another."""
    with _connect(address) as client:
        ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        pending = {}
        for job in jobs:
            if stop.is_set():
                return
            future = client.submit(solve_job, job, pure=False)
            pending[future] = job.value
            future.add_done_callback(ended.put)
        manned_at = time.monotonic()
        while pending and not stop.is_set():
            try:
                future = ended.get(timeout=0.3)
                point = _point(future, pending[future])
            except (queue.Empty, TimeoutError) as waiting:
                if isinstance(waiting, TimeoutError):
                    ended.put(future)
                if _has_workers(client, address):
                    manned_at = time.monotonic()
                elif time.monotonic() - manned_at > SECONDS_WITHOUT_WORKERS:
                    raise UllageError(f"The cluster at {address} has no workers. Start some.") from None
            else:
                del pending[future]
                yield point


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UllageError(_without_dask()) from None
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UllageError(f"No dask cluster answers at {address} ({error}). Check the address.") from None


def _without_dask() -> str:
    if getattr(sys, "frozen", False):
        return "A cluster needs dask, which the self-contained application lacks. Install Ullage with pip to use one."
    return 'A cluster needs dask. In the folder of Ullage\'s source, run: pip install ".[cluster]"'


def _has_workers(client: Any, address: str) -> bool:
    try:
        return bool(client.nthreads())
    except Exception:
        raise UllageError(f"The connection to the cluster at {address} was lost.") from None


def _point(future: Any, value: float) -> Point:
    """Raises TimeoutError if the result was lost with its worker, and so is being worked out again."""
    try:
        point: Point = future.result(timeout=FETCH_SECONDS)
    except Exception as error:
        if isinstance(error, TimeoutError) and future.status != "error":
            raise
        return Point(value, "failed", note=f"The cluster could not finish it ({type(error).__name__}).")
    return point
