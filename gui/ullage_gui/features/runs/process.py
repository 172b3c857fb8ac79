"""The process in which the window's long work is done.

Python runs one thread at a time, so a search on a thread of the window's own process would make it stutter. A
process also keeps a crash inside an engine away from the user's work. Nothing here may import Qt.
"""

import itertools
import logging
import os
import pickle
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from logging.handlers import QueueHandler
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from ullage.errors import UllageError
from ullage.solving.running.spawning import spawn

logger = logging.getLogger(__name__)

Value = TypeVar("Value")

PROCESS_NAME = "ullage-solver"
_PATIENCE_SECONDS = 10.0
"""How long a job may ignore Stop before its process is ended."""


class ProcessLostError(UllageError):
    """The process ended before the job did."""


@dataclass(frozen=True)
class Caller:
    """What a job has of the one who waits for it."""

    stop: threading.Event
    tell: Callable[[Any], None]


def call(
    job: Callable[[Caller], Value],
    stop: threading.Event | None = None,
    hear: Callable[[Any], None] = lambda _: None,
) -> Value:
    """Do a picklable job in the solver's process and wait for it. `hear` gets what it tells meanwhile."""
    link, inbox = _Link.current(), queue.SimpleQueue[tuple[str, Any]]()
    number = link.begin(job, inbox)
    stopped_at = None
    while True:
        if stop is not None and stop.is_set():
            if stopped_at is None:
                stopped_at = time.monotonic()
                link.send(number, None)
            elif time.monotonic() - stopped_at > _PATIENCE_SECONDS:
                link.process.kill()
        with suppress(queue.Empty):
            word, content = inbox.get(timeout=0.02)
            if word == "news":
                hear(content)
            elif word == "error":
                raise content
            else:
                value: Value = content
                return value


class _Link:
    """The window's end of the pipe. One process serves all jobs, since each new one must load the solvers."""

    _living: "_Link | None" = None
    _starting = threading.Lock()

    @classmethod
    def current(cls) -> "_Link":
        with cls._starting:
            if cls._living is None or cls._living._lost:
                cls._living = cls()
            return cls._living

    def __init__(self) -> None:
        self.process, self._pipe = spawn(_serve, PROCESS_NAME)
        self._numbers = itertools.count()
        self._inboxes: dict[int, queue.SimpleQueue[tuple[str, Any]]] = {}
        self._lost = False
        self._sending = threading.Lock()
        threading.Thread(target=self._listen, name="solver-listener", daemon=True).start()

    def begin(self, job: Callable[[Caller], object], inbox: queue.SimpleQueue[tuple[str, Any]]) -> int:
        number = next(self._numbers)
        self._inboxes[number] = inbox
        self.send(number, pickle.dumps(job))
        if self._lost:
            self._fail_all()
        return number

    def send(self, number: int, job: bytes | None) -> None:
        """With no job, this stops the one of that number."""
        with self._sending, suppress(OSError):
            self._pipe.send((number, job))

    def _listen(self) -> None:
        try:
            while True:
                number, word, content = self._pipe.recv()
                if word == "log":
                    logging.getLogger(content.name).handle(content)
                else:
                    inbox = self._inboxes[number] if word == "news" else self._inboxes.pop(number)
                    inbox.put((word, content))
        except (EOFError, OSError):
            pass
        finally:
            self._lost = True
            self._fail_all()
            self.process.kill()

    def _fail_all(self) -> None:
        for inbox in list(self._inboxes.values()):
            inbox.put(("error", ProcessLostError("The solver ended abruptly, perhaps for lack of memory.")))


class _Server:
    """The far end: it does each job on a thread of its own."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe
        self._sending = threading.Lock()
        self._stops: dict[int, threading.Event] = {}

    def serve(self) -> None:
        while True:
            number, job = self._pipe.recv()
            if job is not None:
                self._stops[number] = threading.Event()
                threading.Thread(target=self._do, args=(number, job), daemon=True).start()
            elif stop := self._stops.get(number):
                stop.set()

    def put_nowait(self, record: logging.LogRecord) -> None:
        """The queue of a logging handler, so that there is one log, the window's."""
        self._send(-1, "log", record)

    def _send(self, number: int, word: str, content: object) -> None:
        with self._sending, suppress(OSError):
            self._pipe.send((number, word, content))

    def _do(self, number: int, job: bytes) -> None:
        caller = Caller(self._stops[number], lambda news: self._send(number, "news", news))
        try:
            self._send(number, "value", pickle.loads(job)(caller))
        except UllageError as error:
            self._send(number, "error", UllageError(str(error)))
        except Exception as error:
            logger.exception("A job failed")
            self._send(number, "error", UllageError(f"The solver failed ({type(error).__name__}: {error})."))
        finally:
            del self._stops[number]


def _serve(pipe: Connection) -> None:
    # Ctrl-C reaches every process of the terminal, but it is for the window to answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        # A run uses every core, and the window must still get one when it needs it. Windows sees to that itself.
        os.nice(10)
    server = _Server(pipe)
    logging.getLogger().addHandler(QueueHandler(server))  # type: ignore[arg-type]
    logging.captureWarnings(True)
    with suppress(EOFError, OSError):
        server.serve()
    # The window has gone. A method still inside an engine would crash an orderly shutdown.
    os._exit(0)
