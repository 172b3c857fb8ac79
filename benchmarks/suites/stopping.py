"""How soon Stop is answered, by every method of every study, on a demanding example."""

import threading
import time
from collections.abc import Iterator
from functools import partial

import ullage
from target import Custom, Measurement
from ullage.solving.running.runner import methods_at_work
from ullage.studies import study_kind

_EXAMPLES = (
    "crude-month",
    "planning-fitted",
    "refinery-large",
    "modes-large",
    "lube-changeovers",
    "batch-multi-10",
    "allocation-large",
    "heat-20sp1",
)
_SECONDS_BEFORE_STOP = 1.5


def _stop_each_method(example: str) -> Measurement:
    """The slowest answer. A method that ends by itself, or refuses the case, counts as no wait."""
    project = ullage.load(f"example:{example}")
    waits = {}
    for method in study_kind(project.study().kind).methods:
        stop = threading.Event()
        pressed: list[float] = []

        def press(live: ullage.Result, stop: threading.Event = stop, pressed: list[float] = pressed) -> None:
            if live.log.seconds > _SECONDS_BEFORE_STOP and not pressed:
                pressed.append(time.perf_counter())
                stop.set()

        ullage.solve(project, method=method.name, stop=stop, watch=press)
        waits[method.name] = time.perf_counter() - pressed[0] if pressed else 0.0
        for thread in methods_at_work():
            thread.join(30)
    slowest = max(waits, key=waits.__getitem__)
    return Measurement(
        f"{len(waits)} methods; slowest `{slowest}`", f"{waits[slowest]:.2f}", waits[slowest] <= 1
    )


def targets() -> Iterator[Custom]:
    for example in _EXAMPLES:
        yield Custom(f"Stop on {example}", "1 s in every method", partial(_stop_each_method, example))
