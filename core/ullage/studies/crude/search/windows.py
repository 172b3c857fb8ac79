"""Long horizons, a window at a time."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from ullage.solving.budget import Budget
from ullage.studies.crude.problem.site import NOTHING, Limits, Site, Step
from ullage.studies.crude.search.annealing import Annealing
from ullage.studies.crude.search.appraisal import Schedule, appraise
from ullage.studies.crude.search.polish import prune, solve_sequence
from ullage.studies.crude.search.stage import Stage

FEEDS_IN_A_WINDOW = 4
_MOVES_TO_MEND = 50
_MOST_RETREATS = 2
_MOVES_TO_IMPROVE = 30
_MOST_FAILURES = 5


class _Reached(NamedTuple):
    """How far the rolling has come."""

    now: float
    end: float
    rest: Stage
    kept: Sequence[Step] = ()
    begun: Sequence[Step] = ()


def roll(site: Site, window: float, draw: Random, budget: Budget) -> Schedule | None:
    """Schedule a window, keep what starts in its first half, and move on. The result may break rules.

    If a window cannot be made to work, the one before has probably spoilt it, and is done again.
    """
    whole = Stage.whole(site)
    trail = [_Reached(0.0, 0.0, whole)]
    retreats: Counter[int] = Counter()
    while True:
        now, end, rest, kept, begun = trail[-1]
        stage = _looking_ahead(rest, now + window / 2, max(end, now + window))
        schedule = _schedule_window(stage, begun, draw, budget)
        if budget.over:
            return None
        if not (schedule and schedule.sound) and len(trail) > 1 and retreats[len(trail)] < _MOST_RETREATS:
            retreats[len(trail)] += 1
            trail.pop()
        elif schedule is None:
            return None
        elif stage.is_last:
            return appraise(whole, prune(whole, [*kept, *schedule.steps]))
        else:
            settled, begun = _split(schedule.steps, now + window / 2)
            trail.append(_Reached(now + window / 2, stage.end, rest.after(settled), [*kept, *settled], begun))


def _schedule_window(stage: Stage, begun: Sequence[Step], draw: Random, budget: Budget) -> Schedule | None:
    """Carry on from what the last window had in mind, or failing that, sketch afresh."""
    search, tried = Annealing(stage, draw, budget), []
    for steps in (begun, ()):
        if search.best is None and (start := search.start(steps, tries=2)):
            tried.append(search.improve(start, _MOVES_TO_MEND, 0.0, until_sound=True))
    return search.best or min(tried, key=lambda schedule: schedule.breach, default=None)


def mend(site: Site, schedule: Schedule, draw: Random, budget: Budget) -> Schedule:
    """Work on the windows in which rules are broken, for as long as that helps."""
    whole, failures = Stage.whole(site), 0
    while not schedule.sound and failures < _MOST_FAILURES and not budget.over:
        _, time, _ = draw.choice(schedule.faults)
        time = time if time >= 0 else draw.uniform(0, site.horizon)
        reach = site.feed_length * (2 + failures)
        trial = revisit(site, schedule, Limits(time - reach, time + reach), draw, budget)
        if not trial.sound:
            trial = solve_sequence(whole, trial.steps, budget, rounds=4) or trial
        failures += trial.breach > 0.8 * schedule.breach
        schedule = min(schedule, trial, key=lambda option: option.breach)
    return schedule


def revisit(site: Site, schedule: Schedule, span: Limits, draw: Random, budget: Budget) -> Schedule:
    """Search one window again. What starts before it stays, and what starts after it keeps its amounts."""
    whole = Stage.whole(site)
    before, steps = _split(schedule.steps, span.low)
    stage = whole.after(before)
    if not steps:
        return schedule
    search = Annealing(stage, draw, budget, until=span.high)
    start = appraise(stage, steps)
    search.best = start if start.sound else None
    leader = search.improve(start, _MOVES_TO_IMPROVE, 0.002)
    return appraise(whole, prune(whole, [*before, *(search.best or leader).steps]))


def _split(steps: Sequence[Step], time: float) -> tuple[list[Step], list[Step]]:
    return [step for step in steps if step.start < time], [step for step in steps if step.start >= time]


def _looking_ahead(rest: Stage, kept_until: float, end: float) -> Stage:
    """The stage up to `end`, with the cargoes that fit in it and its share of the demands and feeds."""
    site = rest.site
    free, finishes = dict(rest.berths_from), {}
    for number, left in rest.aboard.items():
        parcel = site.parcels[number]
        start = max(parcel.window.low, free.get(parcel.berth, 0.0))
        free[parcel.berth] = finishes[number] = start + parcel.shortest * left / parcel.amount
        if start < kept_until:
            end = max(end, finishes[number])
    if site.horizon - end < (end - kept_until) / 2:
        return rest
    spans = [Limits(time, rest.cdu_until(cdu)) for cdu, time in enumerate(rest.cdus_from)]
    within = [min(high, end) - low for low, high in spans if min(high, end) > low]
    share = sum(within) / max(sum(high - low for low, high in spans), NOTHING)
    demands = []
    for tank, (low, high) in zip(site.tanks, rest.demands, strict=True):
        # Tanks feed by turns, so none can deliver exactly its share by a given day.
        leeway = (1 - share) * (tank.level.high - tank.level.low) / 2
        demands.append(Limits(max(0.0, share * low - leeway), min(high, share * high + leeway)))
    feeds = rest.most_feeds
    if feeds < math.inf:
        feeds = max(len(within), math.floor(share * feeds + (1 - share) * site.cdu_count / 2))
    return replace(
        rest,
        end=end,
        aboard={number: left for number, left in rest.aboard.items() if finishes[number] <= end},
        demands=tuple(demands),
        most_feeds=feeds,
    )
