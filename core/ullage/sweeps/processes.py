"""Solves a sweep's jobs in processes of this computer.

The standard library's pools will not do: one dead worker breaks a whole pool, and a running job cannot be stopped.
"""

import signal
import threading
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from ullage.solving.running.spawning import spawn
from ullage.sweeps.points import Job, Point, solve_job

PROCESS_NAME = "ullage-sweep"


class _Worker:
    def __init__(self) -> None:
        self._process, self.pipe = spawn(_serve, PROCESS_NAME)
        self.job: Job | None = None
        self.is_retry = False

    def end(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def solve_locally(jobs: Iterable[Job], count: int, stop: threading.Event) -> Generator[Point, None, None]:
    """Yields each point as it ends. A job whose process dies is given to a new one, once."""
    fresh, lost = iter(jobs), deque[Job]()
    workers: dict[object, _Worker] = {}
    try:
        workers = {worker.pipe: worker for worker in (_Worker() for _ in range(count))}
        while workers and not stop.is_set():
            for pipe in wait([worker.pipe for worker in workers.values()], 0.1):
                worker = workers[pipe]
                try:
                    # A worker speaks first, with None, so that a large job is never sent to one still starting.
                    if point := worker.pipe.recv():
                        yield point
                    worker.is_retry = bool(lost)
                    worker.job = lost.popleft() if lost else next(fresh, None)
                    if worker.job is None:
                        workers.pop(pipe).end()
                    else:
                        worker.pipe.send(worker.job)
                except (EOFError, OSError):
                    workers.pop(pipe).end()
                    if worker.job is None:
                        continue
                    if worker.is_retry:
                        yield Point(
                            worker.job.value,
                            "failed",
                            note="Its process ended twice, perhaps for lack of memory.",
                        )
                    else:
                        lost.append(worker.job)
                    successor = _Worker()
                    workers[successor.pipe] = successor
    finally:
        for worker in workers.values():
            worker.end()


def _serve(pipe: Connection) -> None:
    # Ctrl-C reaches every process of the terminal, but it is for the parent to answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with suppress(EOFError, OSError):
        pipe.send(None)
        while True:
            # During a job the pipe stirs only if the parent has died.
            pipe.send(solve_job(pipe.recv(), abandoned=pipe.poll))
