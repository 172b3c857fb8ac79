"""The outcome of a run."""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from ullage.plant.problems import Problem
from ullage.plant.record import Model, Named, Record
from ullage.solving.parts import Parts
from ullage.solving.reports.report import Report
from ullage.solving.schedules.desk import Placement, ScheduledStudy, broken_pins
from ullage.solving.study import Inputs, Sense, Study, StudyKind
from ullage.solving.study.verdict import Verdict, Violation

BY_HAND = "by hand"
"""The method of a plan that the user has edited."""

Status = Literal["optimal", "feasible", "violated", "infeasible", "unknown"]


class Step(Model):
    """The best rule-keeping objective and the bound at a moment of the run."""

    seconds: float
    objective: float | None = None
    bound: float | None = None


class RunLog(Model):
    """What the method claims, as opposed to what the replay finds."""

    method: str
    seed: int
    seconds: float
    ending: Literal["running", "finished", "time limit", "stopped", "failed"]
    activity: str = ""
    """What a running method is doing, or why a failed one failed."""
    proof: Literal["optimal", "infeasible"] | None = None
    bound: float | None = None
    bound_note: str = ""
    proven_bound: float | None = None
    causes: tuple[Problem, ...] = ()
    progress: tuple[Step, ...] = ()


@dataclass(frozen=True, eq=False)
class Result:
    """A plan with the inputs that it answers. Every figure comes from replaying the plan on them.

    Public: `status`, `sense`, `objective`, `bound`, `bound_note`, `gap` and `to_json`. The rest may change.
    """

    kind: StudyKind
    inputs: Inputs[Study]
    log: RunLog
    plan: Model | None
    scenario: str | None = None
    """The id of the scenario that it belongs to."""

    def __repr__(self) -> str:
        return f"<Result of {self.inputs.study.name}: {self.status}, objective {self.objective}>"

    def carrying(
        self,
        *,
        verdict: Verdict | None = None,
        report: Report | None = None,
        tasks: list[Placement] | None = None,
    ) -> "Result":
        """The same result with parts that are ready, so that they are not worked out again."""
        ready = {"verdict": verdict, "report": report, "tasks": tasks}
        return self._with(**{name: value for name, value in ready.items() if value is not None})

    def with_log(self, log: RunLog) -> "Result":
        """The same plan at a later moment of its run, with no need to replay it."""
        return self._with(log=log)

    def belonging_to(self, scenario: str | None) -> "Result":
        """The same result in a scenario, with no need to replay it."""
        return self._with(scenario=scenario)

    def _with(self, **attributes: object) -> "Result":
        # Unlike `replace`, a copy keeps what the cached properties have worked out.
        changed = copy(self)
        vars(changed).update(attributes)
        return changed

    @property
    def by_hand(self) -> bool:
        return self.log.method == BY_HAND

    @cached_property
    def tasks(self) -> list[Placement]:
        """The tasks of a schedule, as they can be edited."""
        if self.plan is None or not isinstance(self.inputs.study, ScheduledStudy):
            return []
        return list(Parts(self.kind).desk.placements(self.inputs, self.plan))

    def answers(self, inputs: Inputs[Study]) -> bool:
        """Whether it holds for these inputs: its own, or those with more pins that its plan keeps anyway."""
        old, new = self.inputs.study, inputs.study
        if not (isinstance(old, ScheduledStudy) and isinstance(new, ScheduledStudy)):
            return self.inputs.same_question(inputs)
        if (old.pins, old.frozen_until) != (new.pins, new.frozen_until):
            tighter = set(old.pins) <= set(new.pins) and (old.frozen_until or 0) <= (new.frozen_until or 0)
            if not tighter or any(broken_pins(Inputs(inputs.measures, inputs.plant, new), self.tasks)):
                return False
        return self.inputs.same_question(
            replace(inputs, study=new.but(pins=old.pins, frozen_until=old.frozen_until))
        )

    @cached_property
    def verdict(self) -> Verdict | None:
        return None if self.plan is None else Parts(self.kind).replay.replay(self.inputs, self.plan)

    @cached_property
    def report(self) -> Report:
        if self.plan is None:
            return Report()
        report: Report = Parts(self.kind).report.report(self.inputs, self.plan, self.verdict)
        return report

    @property
    def status(self) -> Status:
        if self.verdict is None:
            return "infeasible" if self.log.proof == "infeasible" else "unknown"
        if self.verdict.violations:
            return "violated"
        # A kept plan replays to another figure if a rule has been corrected since, and its proof then lapses.
        proven = self.log.proven_bound
        holds = proven is None or math.isclose(proven, self.verdict.objective, rel_tol=1e-6, abs_tol=1e-9)
        return "optimal" if self.log.proof == "optimal" and holds else "feasible"

    @property
    def sense(self) -> Sense:
        return self.inputs.study.goal().sense

    @property
    def objective(self) -> float | None:
        return None if self.verdict is None else float(self.verdict.objective)

    @property
    def bound(self) -> float | None:
        return self.log.bound

    @property
    def bound_note(self) -> str | None:
        """The assumption under which the bound holds, if it needs one."""
        return self.log.bound_note or None

    @property
    def gap(self) -> float | None:
        """The distance from the objective to the bound, as a share of the larger of the two."""
        if self.objective is None or self.bound is None:
            return None
        return abs(self.bound - self.objective) / max(abs(self.objective), abs(self.bound), 1e-9)

    def to_json(self) -> dict[str, Any]:
        """The object that `ullage solve --json` prints."""
        log, verdict, row = self.log, self.verdict, self.inputs.row
        task_keys = ("resource", "source", "label", "start", "end", "amount")
        return {
            "study": self.kind.name,
            "method": log.method,
            "seed": log.seed,
            "seconds": log.seconds,
            "status": self.status,
            "sense": self.sense,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "bound_note": self.bound_note,
            "proven_bound": log.proven_bound,
            "ending": log.ending,
            "breakdown": _plain(verdict.breakdown) if verdict else {},
            "violations": [finding_json(each, row) for each in (verdict.violations if verdict else ())],
            "causes": [finding_json(cause, row) for cause in log.causes],
            "tasks": [{key: _plain(getattr(task, key)) for key in task_keys} for task in self.report.tasks],
            "tables": {table.name: [_plain(dict(row)) for row in table.rows] for table in self.report.tables},
            "progress": [step.model_dump() for step in log.progress],
        }


def finding_json(finding: Problem | Violation, row_by_id: Callable[[str], Record | None]) -> dict[str, Any]:
    rows = map(row_by_id, finding.about)
    names = [row.name for row in rows if isinstance(row, Named) and not isinstance(row, Study)]
    return {"message": finding.message, "equipment": list(dict.fromkeys(names))}


def _plain(value: Any) -> Any:
    """The same data without numpy's types and without the numbers that JSON cannot hold."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and value - value != 0 else value
