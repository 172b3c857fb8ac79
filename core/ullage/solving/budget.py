"""How long a piece of work may go on."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _SolvingClock:
    """Seconds that pass while no solver is being loaded or compiled.

    Loading happens once in a process, and compiling once after installation. Were they charged to the time
    limit, a short first run would end with no plan.
    """

    def __init__(self) -> None:
        self.compiling = 0
        """How many kernels are being compiled."""
        self._lock = threading.Lock()
        self._depth = 0
        self._paused_at = 0.0
        self._lost = 0.0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._depth else time.monotonic()) - self._lost

    def pause(self) -> None:
        with self._lock:
            if not self._depth:
                self._paused_at = time.monotonic()
            self._depth += 1

    def resume(self) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._lost += time.monotonic() - self._paused_at

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()


clock = _SolvingClock()


class OutOfTime(Exception):
    """Raised by `Budget.check`. It ends the method quietly, and the best plan stands."""


class Budget:
    """Time for some work. It is over when its time is up, or it or any budget above it is cancelled."""

    def __init__(self, seconds: float = math.inf, parent: "Budget | None" = None) -> None:
        self._started = clock.now()
        self._deadline: float = min(self._started + seconds, parent._deadline if parent else math.inf)
        self._parent = parent
        self._cancelled = False

    def part(self, seconds: float = math.inf) -> "Budget":
        """A share of this budget, which can also be cancelled by itself."""
        return Budget(seconds, self)

    def cancel(self) -> None:
        self._cancelled = True

    @property
    def cancelled(self) -> bool:
        return self._cancelled or (self._parent is not None and self._parent.cancelled)

    @property
    def elapsed(self) -> float:
        return clock.now() - self._started

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.cancelled else max(0.0, self._deadline - clock.now())

    @property
    def over(self) -> bool:
        return self.seconds_left <= 0

    def check(self) -> None:
        """Leave at once if the budget is over: for long model building."""
        if self.over:
            raise OutOfTime
