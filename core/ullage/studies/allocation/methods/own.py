"""Scores the user's own design."""

from typing import cast

from ullage.plant.problems import Problem
from ullage.solving.running.run import Run
from ullage.solving.study import Inputs, Options
from ullage.studies.allocation.data import AllocationPlan, AllocationStudy
from ullage.studies.allocation.drawing import find_blocks, own_design
from ullage.studies.allocation.problem import AllocationProblem


def solve(problem: AllocationProblem, options: Options, run: Run) -> None:
    inputs = cast(Inputs[AllocationStudy], run.inputs)
    if not inputs.study.own_design:
        message = "You have no design of your own yet. Pick its units in the Superstructure view."
        run.explain([Problem(message, (inputs.study.id,))])
        return
    verdict = run.offer(AllocationPlan(design=own_design(inputs.study, find_blocks(inputs))))
    run.explain(Problem(violation.message, violation.about) for violation in verdict.violations)
