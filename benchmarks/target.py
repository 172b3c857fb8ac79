"""What a benchmark is, and how one is measured."""

import math
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import ullage
from convert import convert
from ullage.solving.running.runner import methods_at_work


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
class Trial:
    """One run, or the worst of several. A time is infinite if that never happened."""

    objective: float | None = None
    """Of the last plan that keeps every rule."""
    sign: int = 1
    """1 if less is better, else -1."""
    first_plan: float = math.inf
    reached: float = math.inf
    proven: float = math.inf
    megabytes: float = 0.0
    remark: str = ""


@dataclass(frozen=True)
class Target:
    """Reach `value` (or any plan that keeps every rule) within `seconds`, for each seed.

    A run stops on reaching the value, unless a proof is wanted. With `use_all_time` the first seed goes on.
    """

    name: str
    case: Path | ullage.Project | Callable[[], ullage.Project]
    value: float | None
    seconds: float
    tolerance: float = 0.006
    tie_break: Mapping[str, float] = field(default_factory=dict)
    """The further objectives to reach with the value, in their order, each under its name."""
    breakdown: Mapping[str, float] = field(default_factory=dict)
    """Figures of the replay that the plan must have."""
    first_plan_seconds: float | None = None
    proof_seconds: float | None = None
    method: str = "auto"
    options: Mapping[str, Any] = field(default_factory=dict)
    seeds: Sequence[int] = (0,)
    use_all_time: bool = False
    megabytes: float | None = None

    @property
    def wanted(self) -> str:
        aim = "a plan" if self.value is None else _with_tie_break(self.value, self.tie_break)
        parts = [f"a plan in {self.first_plan_seconds:g} s"] if self.first_plan_seconds else []
        parts += [f"{aim} in {self.seconds:g} s"]
        parts += [f"proven in {self.proof_seconds:g} s"] if self.proof_seconds else []
        parts += [f"{len(self.seeds)} seeds"] if len(self.seeds) > 1 else []
        parts += [f"under {self.megabytes:,.0f} MB"] if self.megabytes else []
        return ", ".join(parts) + "; all the time used" * self.use_all_time

    @property
    def time_limit(self) -> float:
        return max(self.seconds, self.proof_seconds or 0)

    @cached_property
    def project(self) -> ullage.Project:
        if isinstance(self.case, Path):
            return convert(self.case)
        return self.case if isinstance(self.case, ullage.Project) else self.case()

    @cached_property
    def ours(self) -> Trial:
        """The worst over the seeds. It is kept, so that a row that sums up others need not solve again."""
        trials: list[Trial] = []
        for seed in self.seeds:
            solve = partial(ullage.solve, method=self.method, seed=seed)
            trials.append(self.attempt(solve, self.use_all_time and not trials))
            for thread in methods_at_work():
                thread.join(30)
        planless = [each for each in trials if each.objective is None]
        shown = planless or (trials[:1] if self.use_all_time else trials)
        worst = max(shown, key=lambda each: (each.sign * (each.objective or 0.0), each.reached))
        misses = sum(math.isinf(each.reached) for each in trials)
        missed = f"{misses} of {len(trials)} seeds missed" if misses and len(trials) > 1 else ""
        return Trial(
            worst.objective,
            worst.sign,
            first_plan=max(each.first_plan for each in trials),
            reached=max(each.reached for each in trials),
            proven=max(each.proven for each in trials),
            megabytes=max(each.megabytes for each in trials),
            remark=_listed(worst.remark, missed),
        )

    def measure(self) -> Measurement:
        return self.judge(self.ours)

    def judge(self, trial: Trial) -> Measurement:
        value = "no plan" if trial.objective is None else _figure(trial.objective)
        memory = f"{trial.megabytes:,.0f} MB" if self.megabytes and trial.megabytes else ""
        times = [f"{trial.reached:.2f}" if math.isfinite(trial.reached) else "not reached"]
        if self.first_plan_seconds and math.isfinite(trial.first_plan):
            times.append(f"first plan {trial.first_plan:.2f}")
        if math.isfinite(trial.proven):
            times.append(f"proven {trial.proven:.2f}")
        elif self.proof_seconds and math.isfinite(trial.reached):
            times.append("not proven")
        met = (
            trial.reached <= self.seconds
            and trial.first_plan <= (self.first_plan_seconds or math.inf)
            and trial.proven <= (self.proof_seconds or math.inf)
            and trial.megabytes <= (self.megabytes or math.inf)
        )
        return Measurement(_listed(value, trial.remark, memory), _listed(*times), met)

    def attempt(self, solve: Callable[..., ullage.Result], use_all_time: bool) -> Trial:
        """One run of `solve`, which is called like `ullage.solve`."""
        stop, sizes, times = threading.Event(), [0.0], [math.inf]

        def watch(live: ullage.Result) -> None:
            sizes.append(resident_megabytes())
            times.append(self._time_to_value(live))
            if math.isfinite(times[-1]) and not (self.proof_seconds or use_all_time):
                stop.set()

        result = solve(self.project, time_limit=self.time_limit, options=self.options, stop=stop, watch=watch)
        watch(result)
        plans = [step for step in result.log.progress if step.objective is not None]
        return Trial(
            result.objective if plans else None,
            _sign(result),
            first_plan=plans[0].seconds if plans else math.inf,
            reached=min(times),
            proven=result.log.seconds if result.status == "optimal" else math.inf,
            megabytes=max(sizes),
            remark=self._remark(result),
        )

    def _time_to_value(self, result: ullage.Result) -> float:
        if result.verdict is None or self._wrong_figures(result):
            return math.inf
        for step in result.log.progress:
            if step.objective is not None and (
                self.value is None or _sign(result) * (step.objective - self.value) <= self.tolerance
            ):
                if not self.tie_break:
                    return step.seconds
                # The log has only the first objective, so the others are timed when they are seen.
                if result.verdict.tie_break <= tuple(self.tie_break.values()):
                    return result.log.seconds
        return math.inf

    def _wrong_figures(self, result: ullage.Result) -> list[str]:
        found = result.verdict.breakdown if result.verdict else self.breakdown
        return [
            f"wrong {name.replace('_', ' ')}"
            for name, figure in self.breakdown.items()
            if not math.isclose(found[name], figure, rel_tol=1e-6, abs_tol=1e-9)
        ]

    def _remark(self, result: ullage.Result) -> str:
        ties = zip(self.tie_break, result.verdict.tie_break if result.verdict else (), strict=False)
        cause = result.log.activity.partition(". ")[0] if result.log.ending == "failed" else ""
        failure = cause[:1].lower() + cause[1:]
        return _listed(
            *(f"{figure:g} {name}" for name, figure in ties), *self._wrong_figures(result), failure
        )


def _sign(result: ullage.Result) -> int:
    return 1 if result.sense == "min" else -1


def _figure(value: float) -> str:
    return f"{value:,.7g}" if abs(value) < 1e7 else f"{value:,.0f}"


def _listed(*parts: str) -> str:
    return ", ".join(filter(None, parts))


def _with_tie_break(value: float, tie_break: Mapping[str, float]) -> str:
    return _listed(_figure(value), *(f"{figure:g} {name}" for name, figure in tie_break.items()))


def resident_megabytes() -> float:
    """The size of this process, on Linux; elsewhere 0."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else ()
    return next((int(line.split()[1]) / 1024 for line in lines if line.startswith("VmRSS:")), 0.0)


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started
