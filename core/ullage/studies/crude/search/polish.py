"""Successive linear programming on a fixed sequence, under the exact mixing rules."""

import math
from collections.abc import Sequence
from dataclasses import replace

from ullage.solving.budget import Budget
from ullage.solving.running.trust_region import Monotone, Trial
from ullage.studies.crude.problem.site import NOTHING, Kind, Site, Step
from ullage.studies.crude.search.appraisal import Schedule, appraise
from ullage.studies.crude.search.linearised import Leeway, Linearised
from ullage.studies.crude.search.lines.strands import strands
from ullage.studies.crude.search.stage import Stage

PENALTY = 10.0
"""The price of breaking a rule by one unit, in unit worths."""


def prune(stage: Stage, steps: Sequence[Step]) -> list[Step]:
    """Drop what moves nothing or far too little, and join a CDU's consecutive feeds from one tank."""
    kept: list[Step] = []
    latest_feed: dict[int, int] = {}
    for step in steps:
        if stage.site.pins_of(step):
            kept.append(step)
            if step.kind is Kind.FEED:
                latest_feed.pop(step.target, None)
            continue
        if step.kind is not Kind.FEED:
            least = stage.site.smallest_transfer / 3 if step.kind is Kind.TRANSFER else 0.0
            if step.amounts[0] > max(NOTHING / 10, least):
                kept.append(step)
            continue
        if step.end - step.start <= NOTHING / 100:
            continue
        if len(step.sources) > 1 and min(step.amounts) <= NOTHING / 10 < max(step.amounts):
            legs = [leg for leg in zip(step.sources, step.amounts, strict=True) if leg[1] > NOTHING / 10]
            step = step._replace(sources=tuple(t for t, _ in legs), amounts=tuple(a for _, a in legs))
        position = latest_feed.get(step.target)
        if position is not None and len(step.sources) == 1 and kept[position].sources == step.sources:
            before = kept[position]
            refilled = any(s.kind is not Kind.FEED and s.target == step.sources[0] for s in kept[position:])
            if not refilled and _run_alike(stage.site, before, step):
                kept[position] = before._replace(end=step.end, amounts=(before.amounts[0] + step.amounts[0],))
                continue
        latest_feed[step.target] = len(kept)
        kept.append(step)
    return kept


def runts(stage: Stage, steps: Sequence[Step]) -> list[Step]:
    """The transfers that are no larger than the smallest amount allowed."""
    site = stage.site
    small = (s for s in steps if s.kind is Kind.TRANSFER and s.amounts[0] < site.smallest_transfer + NOTHING)
    return [step for step in small if not site.pins_of(step)] if site.smallest_transfer else []


def _run_alike(site: Site, one: Step, other: Step) -> bool:
    """Whether two feeds from one tank load the lines as they would if they were joined."""
    first, second = ({each.way: each.rate for each in strands(site, [step])} for step in (one, other))
    return first.keys() == second.keys() and all(abs(first[way] - second[way]) < NOTHING for way in first)


def solve_sequence(
    stage: Stage, steps: Sequence[Step], budget: Budget, leeway: Leeway | None = None, rounds: int = 40
) -> Schedule | None:
    """The best amounts and times near the given ones. None if no times fit the order."""
    penalty, leeway = PENALTY * stage.site.unit_worth, leeway or Leeway()
    solved = Linearised(stage, steps, penalty, leeway).solve(budget)
    if solved is None:
        return None
    schedule = refine(stage, appraise(stage, solved[0]), penalty, budget, leeway, rounds)
    return appraise(stage, prune(stage, schedule.steps))


def refine(
    stage: Stage, schedule: Schedule, penalty: float, budget: Budget, leeway: Leeway, rounds: int = 25
) -> Schedule:
    """Polish to the last digit, and then at a far higher penalty if a rule is still broken."""
    schedule = polish(stage, schedule, penalty, budget, leeway, rounds)
    return (
        schedule if schedule.sound else polish(stage, schedule, 30 * penalty, budget, leeway, min(10, rounds))
    )


def hastened(site: Site, schedule: Schedule, budget: Budget) -> Schedule:
    """The same schedule with the vessels unloaded as early as they can be at no loss."""
    whole = Stage.whole(site)
    solved = Linearised(whole, schedule.steps, PENALTY * site.unit_worth, Leeway(reach=0.0)).solve(budget)
    early = appraise(whole, prune(whole, solved[0])) if solved else schedule
    return early if early.sound and early.worth >= schedule.worth - NOTHING / 100 else schedule


def polish(
    stage: Stage,
    schedule: Schedule,
    penalty: float,
    budget: Budget,
    leeway: Leeway,
    rounds: int,
    *,
    tolerance: float = 1e-8,
    wanted: float = -math.inf,
) -> Schedule:
    """Improve until a round promises under `tolerance` of a tankful's worth, or less than `wanted`."""
    site = stage.site
    enough = tolerance * site.unit_worth * site.tankful
    region = Monotone[Schedule](leeway.reach, penalty, enough, wanted, rounds, least_radius=NOTHING)
    tied = bool(leeway.together or leeway.starts)

    def advance(at: Schedule) -> Trial[Schedule] | None:
        solved = Linearised(stage, at.steps, penalty, replace(leeway, reach=region.radius)).solve(budget)
        if solved is None:
            return None
        steps, promised = solved
        stride = max((_distance(*pair, stage) for pair in zip(at.steps, steps, strict=True)), default=0.0)
        return Trial(appraise(stage, steps if tied else prune(stage, steps)), promised, stride)

    return [schedule, *region.descend(schedule, advance)][-1] if rounds else schedule


def _distance(old: Step, new: Step, stage: Stage) -> float:
    moved = max(abs(a - b) for a, b in zip(old.amounts, new.amounts, strict=True))
    if new.shares and (length := old.end - old.start) > NOTHING:
        kept = length / max(new.end - new.start, NOTHING)
        moved = max(moved, *(abs(a - b * kept) for a, b in zip(old.amounts, new.amounts, strict=True)))
    return (
        max(moved, abs(old.start - new.start) * stage.site.feed_pace)
        if stage.site.has_holding_cost
        else moved
    )
