"""What a method is handed: its budget, and the place to report plans, bounds and proofs."""

import logging
import math
import os
import threading
from collections.abc import Callable, Iterable
from typing import Any

from ullage.plant.problems import Problem
from ullage.plant.record import Model
from ullage.solving.budget import Budget, OutOfTime, clock
from ullage.solving.parts import Parts
from ullage.solving.result import Result, RunLog, Step
from ullage.solving.study import Inputs, Study, StudyKind
from ullage.solving.study.verdict import Verdict

logger = logging.getLogger(__name__)

COMPILING = "Preparing the solver for this computer (first use only)"
REFUTED = "The %s method %s claimed that %s, but a plan reaches %r"
_TIE = 1e-9
_BOUND_TOLERANCE = 1e-6


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Run(Budget):
    """One run of a method. Every member may be used from any thread."""

    def __init__(self, kind: StudyKind, inputs: Inputs[Study], parent: Budget | None = None) -> None:
        settings = inputs.study.run
        super().__init__(settings.time_limit, parent)
        self.kind = kind
        self.inputs = inputs
        self.seed = settings.seed
        self.threads = settings.threads or core_count()
        self.start_plan: Any = None
        """The plan to start from, if any. It fits the rows of the inputs, but may break any rule."""
        self.few_changes = False
        """Whether to stay near the start plan."""
        self.best_plan: Any = None
        self.best: Verdict | None = None
        self.changes = 0
        self._sign = 1.0 if inputs.study.goal().sense == "min" else -1.0
        self._lock = threading.RLock()
        self._activity = ""
        self._proof: Any = None
        self._refuted = False
        self._causes: tuple[Problem, ...] = ()
        self._proven: float | None = None
        self._assumed: tuple[float, str] | None = None
        self._progress: list[Step] = []

    @property
    def objective(self) -> float | None:
        """The objective of the best plan that keeps every rule."""
        best = self.best
        return None if best is None or best.violations else float(best.objective)

    def offer(self, plan: Model, force: bool = False) -> Verdict:
        """Replay a plan, and keep it if it breaks no hard rule and is the best so far, or if forced.

        The replay is plain Python: a fast search should offer its best a few times a second, no more.
        """
        verdict: Verdict = Parts(self.kind).replay.replay(self.inputs, plan)
        broken = [violation for violation in verdict.violations if not violation.soft]
        if broken:
            logger.info("The replay refused a plan: %s", broken[0].message)
            return verdict
        with self._lock:
            if force or self.best is None or self._beats(verdict, self.best):
                self.best_plan, self.best = plan, verdict
                self._note_progress()
        return verdict

    def bound(self, value: float, note: str = "") -> None:
        """Report a bound on rule-keeping plans. With a note it holds only as the note says.

        A bound with no note that meets the best plan proves it optimal, unless there are tie-breaks.
        """
        if not math.isfinite(value):
            return
        with self._lock:
            if note:
                held = self._assumed
                if held is None or held[1] != note or self._sign * (value - held[0]) > 0:
                    self._assumed = (float(value), note)
            elif self._proven is None or self._sign * (value - self._proven) > 0:
                self._proven = float(value)
            self._note_progress()

    def prove_optimal(self) -> None:
        """The best plan is optimal for the problem as the user stated it. This ends the run."""
        with self._lock:
            if self.objective is not None:
                self._proof, self._proven = "optimal", self.objective
                self._note_progress()
            self.cancel()

    def prove_infeasible(self, causes: Iterable[Problem]) -> None:
        """No plan keeps every rule. The run goes on, so that a method may still offer a soft plan."""
        with self._lock:
            self._proof = "infeasible"
            self._log_beaten_claims()
            self.explain(causes)

    def explain(self, causes: Iterable[Problem]) -> None:
        """Say why there is no plan, without claiming a proof. Shown only if none is found."""
        with self._lock:
            self._causes = tuple(causes)
            self.changes += 1

    def say(self, activity: str) -> None:
        """Tell the user in a few plain words what is going on."""
        with self._lock:
            self._activity = activity
            self.changes += 1

    def in_parallel(self, *jobs: Callable[[], object]) -> None:
        """Do jobs on a thread each and wait for all. If one fails, the run ends with its error."""
        errors: list[Exception] = []

        def do(job: Callable[[], object]) -> None:
            try:
                job()
            except OutOfTime:
                pass
            except Exception as error:
                errors.append(error)
                self.cancel()

        threads = [threading.Thread(target=do, args=(job,), name="ullage-job", daemon=True) for job in jobs]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        if errors:
            raise errors[0]

    def result(self, ending: Any = "running", failure: str = "") -> Result:
        """The state of the run at this moment."""
        with self._lock:
            bound, note = self._shown_bound()
            activity = COMPILING if clock.compiling else self._activity
            kept = self.objective is not None
            log = RunLog(
                method=self.inputs.study.run.method,
                seed=self.seed,
                seconds=self.elapsed,
                ending=ending,
                activity=activity if ending == "running" else failure,
                proof=None if kept and self._proof == "infeasible" else self._proof,
                bound=bound,
                bound_note=note,
                proven_bound=self._holding(self._proven),
                causes=() if kept else self._causes,
                progress=tuple(self._progress),
            )
            result = Result(self.kind, self.inputs, log, self.best_plan)
            return result.carrying(verdict=self.best)

    def _beats(self, new: Verdict, old: Verdict) -> bool:
        if bool(new.violations) != bool(old.violations):
            return not new.violations
        gain = self._sign * (old.objective - new.objective)
        if abs(gain) > _TIE * max(abs(old.objective), 1e-3):
            return gain > 0
        return new.tie_break < old.tie_break

    def _holding(self, bound: float | None) -> float | None:
        """The bound, moved onto the best plan if only rounding parts them, or None if a plan beats it."""
        objective = self.objective
        if bound is None or objective is None:
            return None if self.best is not None or self._proof == "infeasible" else bound
        room = self._sign * (objective - bound) / max(abs(objective), 1e-3)
        return bound if room > 10 * _TIE else objective if room >= -_BOUND_TOLERANCE else None

    def _shown_bound(self) -> tuple[float | None, str]:
        proven = self._holding(self._proven)
        if self._assumed is not None:
            assumed = self._holding(self._assumed[0])
            if assumed is not None and (
                proven is None or self._sign * (assumed - proven) > _BOUND_TOLERANCE * abs(proven)
            ):
                return assumed, self._assumed[1]
        return proven, ""

    def _log_beaten_claims(self) -> None:
        """Users see no bound or proof that a plan refutes. It is a fault in a method all the same."""
        if self.objective is None or self._refuted:
            return
        if self._proof == "infeasible" or (self._proven is not None and self._holding(self._proven) is None):
            self._refuted = True
            claim = "there is none" if self._proof == "infeasible" else f"the bound is {self._proven!r}"
            logger.error(REFUTED, self.kind.name, self.inputs.study.run.method, claim, self.objective)

    def _note_progress(self) -> None:
        self.changes += 1
        objective = self.objective
        self._log_beaten_claims()
        closed = objective is not None and self._holding(self._proven) == objective
        if closed and self.best is not None and not self.best.tie_break:
            self._proof = "optimal"
            self.cancel()
        step = Step(seconds=self.elapsed, objective=objective, bound=self._shown_bound()[0])
        last = self._progress[-1] if self._progress else Step(seconds=0)
        if (step.objective, step.bound) == (last.objective, last.bound):
            return
        # A bound that creeps is logged a few times a second, not at every move.
        before = self._progress[-2] if len(self._progress) > 1 else None
        if (
            before
            and before.objective == last.objective == objective
            and step.seconds - before.seconds < 0.25
        ):
            self._progress.pop()
        self._progress.append(step)
