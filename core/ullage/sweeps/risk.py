"""Replays one plan, unchanged, on sampled data: how often does it break, and where first?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from random import Random

from ullage.errors import UllageError
from ullage.project.model import Project
from ullage.solving.parts import Parts, plan_of_tasks
from ullage.solving.result import Result
from ullage.solving.schedules.desk import ScheduledStudy
from ullage.solving.study import Study
from ullage.solving.study.verdict import Verdict
from ullage.sweeps.hazards import Hazard
from ullage.sweeps.quantities import row_name

MOST_SAMPLES = 100_000


@dataclass(frozen=True)
class Sample:
    """`struck` has the amount for each row that changed, by name. The rest describes the first break, if any."""

    struck: dict[str, float]
    objective: float
    message: str = ""
    where: str = ""
    time: float | None = None

    @property
    def breaks(self) -> bool:
        return bool(self.message)


@dataclass(frozen=True)
class Risk:
    """A test that could not be carried out is refused as it is made."""

    project: Project
    result: Result
    hazard: Hazard
    count: int
    seed: int = 0

    def __post_init__(self) -> None:
        if not 1 <= self.count <= MOST_SAMPLES:
            raise UllageError(f"Take from 1 to {MOST_SAMPLES:,} samples, not {self.count:,}.")
        if self.result.plan is None:
            raise UllageError("There is no plan to test. Run the study first.")
        if not self.project.is_current(self.result):
            raise UllageError("The plan is out of date, since the project has changed. Run the study again.")
        if broken := self._replay(self.project).violations:
            raise UllageError(f"The plan breaks a rule as it is, so every sample would. {broken[0].message}")
        self.hazard.check(self.project)

    @property
    def study(self) -> Study:
        return self.result.inputs.study

    def run(self) -> Iterator[Sample]:
        random, base = Random(self.seed), replace(self.project, results=())
        for _ in range(self.count):
            project, drawn = self.hazard.strike(base, random)
            struck = {row_name(base, id): amount for id, amount in drawn.items()}
            verdict = self._replay(project)
            first = min(
                verdict.violations,
                key=lambda each: math.inf if each.time is None else each.time,
                default=None,
            )
            if first is None:
                yield Sample(struck, float(verdict.objective))
            else:
                where = next((row_name(base, id) for id in first.about if id in base.rows), self.study.name)
                yield Sample(struck, float(verdict.objective), first.message, where, first.time)

    def _replay(self, project: Project) -> Verdict:
        assert self.result.plan is not None
        inputs = project.inputs(project.study(self.study.id))
        plan, study, tasks = self.result.plan, inputs.study, self.result.tasks
        if isinstance(study, ScheduledStudy) and any(map(study.has_given_length, tasks)):
            # Such a task keeps its start, and ends when the sampled data say.
            plan = plan_of_tasks(self.result.kind, inputs, tasks)
        return Parts(self.result.kind).replay.replay(inputs, plan)
