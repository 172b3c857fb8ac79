"""Rids a schedule of transfers too small to be worth carrying out, where it loses nothing by that."""

from collections.abc import Sequence

from ullage.solving.budget import Budget
from ullage.studies.crude.problem.site import NOTHING, Kind, Site, Step
from ullage.studies.crude.search.appraisal import Schedule
from ullage.studies.crude.search.polish import solve_sequence
from ullage.studies.crude.search.stage import Stage

_SMALL = 0.05
"""Of a tankful."""
_NO_LOSS = 5e-8
"""Of the schedule's worth: a polish is no more exact than this."""
_MOST_TRIES = 3
_ROUNDS = 3
_MOST_STEPS = 300
"""With more, each try takes seconds and seldom works."""


class Slivers:
    """Remembers where a sliver has proved needed, since the next schedule probably has it too."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._needed: set[tuple[object, ...]] = set()

    def removed_from(self, schedule: Schedule, budget: Budget) -> Schedule:
        """Try to do without all at once, and failing that without the smallest, one by one."""
        if len(schedule.steps) > _MOST_STEPS:
            return schedule
        least = schedule.worth - _NO_LOSS * abs(schedule.worth)
        slivers = self._untried(schedule)
        if len(slivers) > 1:
            schedule = self._without(schedule, slivers, least, budget) or schedule
        for _ in range(_MOST_TRIES):
            if budget.over or not (smallest := self._untried(schedule)[:1]):
                break
            if tidier := self._without(schedule, smallest, least, budget):
                schedule = tidier
            else:
                self._needed.add(self._place(smallest[0]))
        return schedule

    def _without(
        self, schedule: Schedule, slivers: Sequence[Step], least: float, budget: Budget
    ) -> Schedule | None:
        steps = [step for step in schedule.steps if step not in slivers]
        trial = solve_sequence(Stage.whole(self._site), steps, budget, rounds=_ROUNDS)
        holds = trial is not None and trial.sound and trial.worth >= least
        return trial if trial and holds and len(self._all(trial)) < len(self._all(schedule)) else None

    def _all(self, schedule: Schedule) -> list[Step]:
        site = self._site
        return [
            step
            for step in schedule.steps
            if step.kind is Kind.TRANSFER
            and step.amounts[0] < max(_SMALL * site.tankful, site.smallest_transfer + NOTHING)
            and not site.pins_of(step)
        ]

    def _untried(self, schedule: Schedule) -> list[Step]:
        untried = (step for step in self._all(schedule) if self._place(step) not in self._needed)
        return sorted(untried, key=lambda step: step.amounts)

    def _place(self, step: Step) -> tuple[object, ...]:
        return step.sources, step.target, round(step.start / self._site.feed_length)
