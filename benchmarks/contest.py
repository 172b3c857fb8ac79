"""A target that the plain solver model attempts too, with the same limit and threads."""

import math
import multiprocessing
from dataclasses import dataclass, replace
from functools import cache
from multiprocessing.pool import Pool

import plain
from target import Measurement, Target, Trial
from ullage.solving.running.runner import methods_at_work

_SECONDS_TO_ANSWER = 120
"""Beyond the time limit, for starting and compiling. A worker that is silent for longer has crashed."""


@dataclass(frozen=True)
class Contest(Target):
    known: str = ""
    """The published or best known value, in words."""

    def measure_plain(self) -> Measurement:
        """With the first seed only. What it does better than Ullage is in bold."""
        ours, theirs = self.ours, _in_worker(replace(self, case=self.project))
        found = self.judge(theirs)
        return replace(
            found,
            value=f"**{found.value}**" if self.ends_better(theirs, ours) else found.value,
            seconds=f"**{found.seconds}**" if self.is_sooner(theirs, ours) else found.seconds,
        )

    def ends_better(self, one: Trial, other: Trial) -> bool:
        """Where both were stopped at the target, how far each had passed it means nothing."""
        if one.objective is None or (math.isfinite(other.reached) and not self.use_all_time):
            return False
        return other.objective is None or one.sign * (other.objective - one.objective) > self.tolerance

    def is_sooner(self, one: Trial, other: Trial) -> bool:
        """In any time that the target names, as printed."""
        pairs = [(one.reached, other.reached)]
        pairs += [(one.first_plan, other.first_plan)] if self.first_plan_seconds else []
        pairs += [(one.proven, other.proven)] if self.proof_seconds else []
        return any(round(time, 2) < round(rival, 2) for time, rival in pairs)


def dismiss_worker() -> None:
    if _worker.cache_info().currsize:
        _worker().terminate()
        _worker.cache_clear()


@cache
def _worker() -> Pool:
    """Apart, so that the engines' memory is not charged to Ullage, and one that will not stop can be ended."""
    return multiprocessing.get_context("spawn").Pool(1)


def _in_worker(contest: Contest) -> Trial:
    is_new = not _worker.cache_info().currsize
    answer = _worker().apply_async(_attempt, (contest, is_new))
    try:
        trial, still_at_work = answer.get(contest.time_limit + _SECONDS_TO_ANSWER)
    except multiprocessing.TimeoutError:
        trial, still_at_work = Trial(remark="the engine crashed or hung"), True
    if still_at_work:
        dismiss_worker()
    return trial


def _attempt(contest: Contest, warm_up: bool) -> tuple[Trial, bool]:
    if warm_up:
        # Ullage is not charged for loading its code either.
        replace(contest, seconds=2, proof_seconds=None).attempt(plain.solve, use_all_time=False)
        _falls_quiet(30)
    return contest.attempt(plain.solve, contest.use_all_time), not _falls_quiet(1)


def _falls_quiet(seconds: float) -> bool:
    for thread in methods_at_work():
        thread.join(seconds)
    return not methods_at_work()
