"""What a benchmark is, and how one is measured."""

import csv
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import ullage
from convert import convert

CASES = Path(__file__).parent / "cases"
PUBLIC = Path(__file__).parents[2] / "shared" / "public"
"""Other people's data, read in place when it is there."""


@cache
def best_known(case: str, objective: str | None = None) -> float:
    with (CASES / "expected.csv").open(encoding="utf-8") as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if row["case"] == case and objective in (None, row["objective"])
        ]
    return float(rows[0]["value"])


@dataclass(frozen=True)
class Measurement:
    value: str
    seconds: str
    met: bool


@dataclass(frozen=True)
class Custom:
    """A benchmark that measures itself."""

    name: str
    wanted: str
    measure: Callable[[], Measurement]


@dataclass(frozen=True)
class Target:
    """Reach `value` (or any plan that keeps every rule) within `seconds`, for each seed.

    The run stops on reaching the value, unless a proof is wanted or `use_all_time` is set.
    """

    name: str
    case: Path | Callable[[], ullage.Project]
    value: float | None
    seconds: float
    tolerance: float = 0.006
    proof_seconds: float | None = None
    method: str = "auto"
    options: Mapping[str, Any] = field(default_factory=dict)
    seeds: Sequence[int] = (0,)
    use_all_time: bool = False
    megabytes: float | None = None

    @property
    def wanted(self) -> str:
        parts = [f"{'a plan' if self.value is None else f'{self.value:,.7g}'} in {self.seconds:g} s"]
        parts += [f"proven in {self.proof_seconds:g} s"] if self.proof_seconds else []
        parts += [f"{len(self.seeds)} seeds"] if len(self.seeds) > 1 else []
        parts += [f"under {self.megabytes:,.0f} MB"] if self.megabytes else []
        return ", ".join(parts)

    def measure(self) -> Measurement:
        """The worst over the seeds."""
        project = convert(self.case) if isinstance(self.case, Path) else self.case()
        memory = _MemoryWatch()
        results = [self._solve(project, seed, memory) for seed in self.seeds]
        times = [self._time_to_value(result) for result in results]
        values = [result.objective or 0.0 for result in results if result.status in ("optimal", "feasible")]
        worst = (min if results[0].sense == "max" else max)(values, default=None)
        value = (
            f"{worst:,.7g}" if len(values) == len(results) else f"{len(values)} plans in {len(results)} runs"
        )
        met = max(times) <= self.seconds
        seconds = f"{max(times):.2f}" if max(times) < float("inf") else "not reached"
        if all(result.status == "optimal" for result in results):
            proven = max(result.log.seconds for result in results)
            seconds += f", proven {proven:.2f}"
            met &= proven <= (self.proof_seconds or proven)
        elif self.proof_seconds:
            seconds, met = f"{seconds}, not proven", False
        if self.megabytes:
            value += f", {memory.peak:,.0f} MB"
            met &= memory.peak <= self.megabytes
        return Measurement(value, seconds, met)

    def _solve(self, project: ullage.Project, seed: int, memory: "_MemoryWatch") -> ullage.Result:
        stop = threading.Event()

        def watch(result: ullage.Result) -> None:
            memory.sample()
            if not (self.proof_seconds or self.use_all_time) and self._time_to_value(result) < float("inf"):
                stop.set()

        limit = max(self.seconds, self.proof_seconds or 0)
        return ullage.solve(
            project,
            method=self.method,
            time_limit=limit,
            seed=seed,
            options=self.options,
            stop=stop,
            watch=watch,
        )

    def _time_to_value(self, result: ullage.Result) -> float:
        sign = 1 if result.sense == "min" else -1
        for step in result.log.progress:
            if step.objective is not None and (
                self.value is None or sign * (step.objective - self.value) <= self.tolerance
            ):
                return step.seconds
        return float("inf")


def resident_megabytes() -> float:
    """The size of this process, on Linux; elsewhere 0."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else ()
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmRSS:")), 0.0)


class _MemoryWatch:
    def __init__(self) -> None:
        self.peak = resident_megabytes()

    def sample(self) -> None:
        self.peak = max(self.peak, resident_megabytes())


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started
