"""The plan with its schedule: the best known profit, the Lagrangian bound, and the larger example."""

import threading
from collections.abc import Callable
from typing import Any

import ullage
from contest import Contest
from convert import convert
from known import CASES, known
from synthetic.refinery import refinery_large
from target import Custom, Measurement

_SMALL = CASES / "refinery-small.json"
_PROFIT, _PLAN_ALONE = 663, 683.84
_THESIS_GAP = 0.038


def targets() -> list[Contest | Custom]:
    return [
        Contest("refinery-small", _SMALL, _PROFIT, 60, seeds=range(5), known=known("refinery-small")),
        Contest("refinery-large", refinery_large, None, 60),
        Custom(
            "refinery-small by lagrangian",
            f"{0.99 * _PROFIT:.1f} and a bound below {_PLAN_ALONE} in 120 s",
            _lagrangian,
        ),
        Custom(
            "refinery-large against sequential",
            f"more, with a gap under {_THESIS_GAP:.1%}, in 300 s",
            _larger,
        ),
    ]


def warm_up() -> None:
    ullage.solve(convert(_SMALL), time_limit=1)


def _until(project: ullage.Project, met: Callable[[ullage.Result], bool], **settings: Any) -> ullage.Result:
    stop = threading.Event()

    def watch(result: ullage.Result) -> None:
        if met(result):
            stop.set()

    return ullage.solve(project, stop=stop, watch=watch, **settings)


def _lagrangian() -> Measurement:
    def met(result: ullage.Result) -> bool:
        """The bound must be that of the prices, which is the one with a note."""
        bounded = bool(result.log.bound_note) and (result.bound or _PLAN_ALONE) < _PLAN_ALONE
        return bounded and (result.objective or 0.0) >= 0.99 * _PROFIT

    result = _until(convert(_SMALL), met, method="lagrangian", time_limit=120)
    value = f"{result.objective or 0.0:.2f}, bound {result.bound or 0.0:.2f} {result.log.bound_note}"
    return Measurement(value.strip(), f"{result.log.seconds:.1f}", met(result))


def _larger() -> Measurement:
    project = refinery_large()
    sequential = ullage.solve(project, method="sequential", time_limit=300).objective or 0.0

    def met(result: ullage.Result) -> bool:
        return result.gap is not None and result.gap < _THESIS_GAP and (result.objective or 0.0) > sequential

    result = _until(project, met, time_limit=300)
    value = f"{result.objective or 0.0:.2f}, gap {result.gap or 0.0:.2%}; sequential {sequential:.2f}"
    return Measurement(value, f"{result.log.seconds:.1f}", met(result))
