"""Mends a plan with few changes, for any schedule: pin most of it, solve, and free more until that works."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from ullage.solving.budget import OutOfTime
from ullage.solving.checks import find_problems
from ullage.solving.parts import Parts
from ullage.solving.running.run import Run
from ullage.solving.schedules.desk import Placement, ScheduledStudy, pin_for
from ullage.solving.study.verdict import Violation

_MOST_ROUNDS = 5


def mend(run: Run, solve: Callable[[Run], None]) -> None:
    """A bound or a proof under the extra pins says nothing of the user's problem, so none is passed on."""
    study = run.inputs.study
    assert isinstance(study, ScheduledStudy)
    violations = run.offer(run.start_plan).violations
    if not violations:
        return
    tasks = [
        task
        for task in Parts(run.kind).desk.placements(run.inputs, run.start_plan)
        if task.start >= (study.frozen_until or 0.0)
        and not any(pin.is_met_by(task, study.in_periods) for pin in study.pins)
    ]
    tasks.sort(key=lambda task: _distance(task, violations))
    counts = sorted({math.ceil(len(tasks) ** (step / _MOST_ROUNDS)) for step in range(1, _MOST_ROUNDS)})
    for number, freed in enumerate(count for count in counts if count < len(tasks)):
        run.say(f"Trying to change no more than {freed} of the tasks")
        inputs = replace(
            run.inputs, study=study.but(pins=(*study.pins, *(pin_for(study, task) for task in tasks[freed:])))
        )
        if any(problem.blocks for problem in find_problems(run.kind, inputs)):
            continue
        attempt = Run(run.kind, inputs, run.part(run.seconds_left / (len(counts) - number + 2)))
        attempt.start_plan = run.start_plan
        with suppress(OutOfTime):
            solve(attempt)
        if attempt.best_plan is not None and not run.offer(attempt.best_plan).violations:
            return
        run.check()
    solve(run)


def _distance(task: Placement, violations: Sequence[Violation]) -> tuple[bool, float]:
    """Tasks that a violation names come first, and then those nearest to one in time."""
    named = [each for each in violations if task.resource in each.about or task.subject in each.about]
    times = [each.time for each in named or violations if each.time is not None]
    return not named, min((max(task.start - time, time - task.end, 0.0) for time in times), default=0.0)
