"""The plan with its schedule: the best known profit, the Lagrangian bound, and the larger example."""

import threading
from collections.abc import Callable
from typing import Any

import ullage
from convert import convert
from synthetic_refinery import refinery_large
from target import CASES, Custom, Measurement, Target

SMALL = CASES / "refinery-small.json"
PLAN_ALONE = 683.84
THESIS_GAP = 0.038


def targets() -> list[Target | Custom]:
    return [
        Target("refinery-small", SMALL, 663, 60, seeds=range(5)),
        Custom("refinery-small by lagrangian", f"656.4 and a bound below {PLAN_ALONE} in 120 s", _lagrangian),
        Target("refinery-large", refinery_large, None, 60),
        Custom("refinery-large", "above sequential, gap under 3.8% in 300 s", _larger),
    ]


def warm_up() -> None:
    ullage.solve(convert(SMALL), time_limit=1)


def _until(project: ullage.Project, met: Callable[[ullage.Result], bool], **settings: Any) -> ullage.Result:
    stop = threading.Event()

    def watch(result: ullage.Result) -> None:
        if met(result):
            stop.set()

    return ullage.solve(project, stop=stop, watch=watch, **settings)


def _lagrangian() -> Measurement:
    def met(result: ullage.Result) -> bool:
        """The bound must be that of the prices, which is the one with a note."""
        bounded = bool(result.log.bound_note) and (result.bound or PLAN_ALONE) < PLAN_ALONE
        return bounded and (result.objective or 0.0) >= 0.99 * 663

    result = _until(convert(SMALL), met, method="lagrangian", time_limit=120)
    value = f"{result.objective or 0.0:.2f}, bound {result.bound or 0.0:.2f} {result.log.bound_note}"
    return Measurement(value.strip(), f"{result.log.seconds:.1f}", met(result))


def _larger() -> Measurement:
    project = refinery_large()
    sequential = ullage.solve(project, method="sequential", time_limit=300).objective or 0.0

    def met(result: ullage.Result) -> bool:
        return result.gap is not None and result.gap < THESIS_GAP and (result.objective or 0.0) > sequential

    result = _until(project, met, time_limit=300)
    value = f"{result.objective or 0.0:.2f}, gap {result.gap or 0.0:.2%}; sequential {sequential:.2f}"
    return Measurement(value, f"{result.log.seconds:.1f}", met(result))
