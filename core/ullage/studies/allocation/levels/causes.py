"""Why no design exists: the unit rules, or the part of the recipe, that rule all of them out."""

from dataclasses import replace
from random import Random
from typing import cast

from ullage.plant.problems import Problem
from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.phrases import listed
from ullage.solving.running.run import Run
from ullage.studies.allocation.data import AllocationInputs
from ullage.studies.allocation.drawing import find_blocks
from ullage.studies.allocation.levels.feasibility import find_design
from ullage.studies.allocation.problem import AllocationProblem, build
from ullage.studies.allocation.problem.design import Design

_SECONDS_TO_EXPLAIN = 5.0


_LINES_TO_TRY = 200


def design_or_cause(problem: AllocationProblem, run: Run, random: Random) -> Design:
    """If there is no design, the run is told why, and ends."""
    if design := find_design(problem, run, random.getrandbits(31)):
        return design
    inputs = cast(AllocationInputs, run.inputs)
    message = "No choice of units can make the recipe with the lines that are drawn. Add lines or units."
    run.prove_infeasible([Problem(message, (inputs.study.id,), "impossible")])
    run.say("Finding out why no design is possible")
    run.explain([_cause(problem, inputs, run.part(_SECONDS_TO_EXPLAIN))])
    raise OutOfTime


def _cause(problem: AllocationProblem, inputs: AllocationInputs, budget: Budget) -> Problem:
    rules = inputs.study.unit_rules
    if rules and find_design(_with_rules(inputs, ()), budget):
        return _conflicting_rules(inputs, budget)
    problem = _with_rules(inputs, ())
    start, end = 0, len(problem.blocks)
    while end > 1 and not find_design(replace(problem, blocks=problem.blocks[: end - 1]), budget):
        end -= 1
    while start + 1 < end and not find_design(
        replace(problem, blocks=problem.blocks[start + 1 : end]), budget
    ):
        start += 1
    stretch = replace(problem, blocks=problem.blocks[start:end])
    blocks = find_blocks(inputs)[start:end]
    units = tuple(dict.fromkeys(unit for block in blocks for unit in block.eligible))
    where = f"from {blocks[0].title} to {blocks[-1].title}"
    everywhere = tuple(frozenset(range(len(problem.units))) - {unit} for unit in range(len(problem.units)))
    if not find_design(replace(stretch, targets=everywhere), budget):
        message = f"There are too few suitable units to give one to each block {where}. Add a unit."
        return Problem(message, units, "impossible")
    fault = f"No chain of lines takes the batch {where} without using a unit twice."
    if line := _mending_line(stretch, budget):
        source, target = (problem.units[unit] for unit in line)
        remedy = f"A line from {inputs.name(source)} to {inputs.name(target)} would join that stretch."
        return Problem(f"{fault} {remedy}", (source, target), "impossible")
    return Problem(f"{fault} Draw more lines between {listed(map(inputs.name, units))}.", units, "impossible")


def _with_rules(inputs: AllocationInputs, rules: tuple[object, ...]) -> AllocationProblem:
    return build(replace(inputs, study=inputs.study.but(unit_rules=rules)))


def _conflicting_rules(inputs: AllocationInputs, budget: Budget) -> Problem:
    """Drop each rule that the conflict does not need."""
    needed = inputs.study.unit_rules
    for rule in inputs.study.unit_rules:
        others = tuple(other for other in needed if other is not rule)
        if not find_design(_with_rules(inputs, others), budget):
            needed = others
    words = "; ".join(
        f"{rule.rule} {inputs.name(rule.unit or '')}"
        + (f" for {inputs.name(rule.task)}" if rule.task else "")
        for rule in needed
    )
    remedy = "Remove it" if len(needed) == 1 else "Remove one of them"
    about = (*(rule.id for rule in needed), *(rule.unit for rule in needed if rule.unit))
    return Problem(
        f"No design keeps the unit rules ({words}). {remedy}, or draw more lines.", about, "impossible"
    )


def _mending_line(problem: AllocationProblem, budget: Budget) -> tuple[int, int] | None:
    missing = {
        (source, target)
        for before, after in zip(problem.blocks, problem.blocks[1:], strict=False)
        for source in before.eligible
        for target in after.eligible - problem.targets[source] - {source}
    }
    attempt = budget.part(budget.seconds_left / 2)
    try:
        for source, target in sorted(missing, key=lambda line: (problem.climb(*line), line))[:_LINES_TO_TRY]:
            targets = list(problem.targets)
            targets[source] |= {target}
            if find_design(replace(problem, targets=tuple(targets)), attempt):
                return source, target
    except OutOfTime:
        pass
    return None
