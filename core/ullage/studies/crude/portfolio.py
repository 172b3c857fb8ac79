"""Shares the cores between searches over sequences and the slot model."""

import math
from contextlib import suppress
from itertools import count
from random import Random

from ullage.slots import Representation
from ullage.solving.budget import Budget, OutOfTime
from ullage.studies.crude.data import CrudePlan
from ullage.studies.crude.problem.site import Limits
from ullage.studies.crude.search.annealing import Annealing
from ullage.studies.crude.search.appraisal import Schedule
from ullage.studies.crude.search.incumbent import Incumbent
from ullage.studies.crude.search.polish import solve_sequence
from ullage.studies.crude.search.resuming import steps_of
from ullage.studies.crude.search.stage import Stage
from ullage.studies.crude.search.windows import FEEDS_IN_A_WINDOW, mend, revisit, roll
from ullage.studies.crude.slots.decomposition import GAP, Decomposition
from ullage.studies.crude.slots.model import slots_needed
from ullage.studies.crude.slots.search import fewest_slots, slot_note

_MOST_SLOTS = 12
_SECONDS_TO_REARRANGE = 2.0
_WORTH_A_RESTART = 0.01
"""After such a gain, the slot model does better to begin again with the new cutoff."""
_LONG = 10
"""A horizon of more tankfuls than this is searched in windows."""
_HEATS = (0.03, 0.1, 0.15)
_MOVES = 20
"""In one descent, for each feed and cargo."""
_STRICTNESS = 10.0
_REPAIRS = 15
_SKETCHES = 10
"""For each descent that is allowed, where those are counted."""
_PATIENCE = 60
PATIENCE_WITH_A_BOUND = 12
"""Descents without gain that end the search; fewer once the slot model has shown that it holds no better."""


class Team:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent, self.site = incumbent, incumbent.site
        self.long = self.site.horizon > _LONG * self.site.feed_length
        self._bounded = -math.inf
        self._idle = 0
        self._slot_work = Budget()

    def resume(self, plan: CrudePlan, budget: Budget) -> None:
        """Keep an earlier plan if it still holds, and mend it if not."""
        site, draw = self.site, Random(self.incumbent.run.seed)
        self.incumbent.run.offer(plan)
        search = Annealing(Stage.whole(site), draw, budget, self._offer)
        if start := search.start(steps_of(site, plan), tries=1):
            self._offer(mend(site, start, draw, budget) if self.long else search.improve(start, 100, 0.0))

    def find_first(self, stream: int, budget: Budget, sketches: float = math.inf) -> None:
        """Until there is any schedule, only the rules count: many short repairs, and now and then a longer one."""
        site, draw = self.site, Random(f"{self.incumbent.run.seed} first {stream}")
        nearest: Schedule | None = None
        for attempt in count():
            if budget.over or self.incumbent.best or attempt >= sketches:
                return
            search = Annealing(Stage.whole(site), draw, budget, self._offer)
            search.penalty *= _STRICTNESS
            again = nearest is not None and attempt % 3 == 2
            if start := nearest if again else search.start(tries=2):
                found = search.repair(start, _REPAIRS * (1 + again))
                nearest = found if again or nearest is None or found.breach < nearest.breach else nearest
                self._offer(found)

    def search(self, stream: int, budget: Budget, descents: float = math.inf) -> None:
        draw = Random(f"{self.incumbent.run.seed} {stream}")
        if not self.long:
            self.find_first(stream, budget, _SKETCHES * descents)
        for descent in count():
            before = self.incumbent.worth
            closed = self.incumbent.best is not None and self._bounded > -math.inf
            closed = closed and self._bounded <= before + GAP * abs(before)
            if (
                budget.over
                or descent >= descents
                or self._idle >= (PATIENCE_WITH_A_BOUND if closed else _PATIENCE)
            ):
                return
            (self._sweep if self.long else self._descend)(descent, draw, budget)
            worth = self.incumbent.worth
            self._idle = self._idle + 1 if self.incumbent.best and worth - before <= GAP * abs(worth) else 0

    def _descend(self, descent: int, draw: Random, budget: Budget) -> None:
        """Anneal by turns from a new sketch, from the pick of several, and from the best schedule."""
        site, best = self.site, self.incumbent.best
        search = Annealing(Stage.whole(site), draw, budget, self._offer, best=best)
        moves = round(_MOVES * site.typical_steps)
        if descent % 4 in (1, 2):
            start, moves = search.scout(4, moves // 4), moves // 4
        else:
            start = best if best and descent % 4 == 3 else search.start()
        if start:
            self._offer(search.deepen(search.improve(start, moves, draw.choice(_HEATS)), 6))

    def _sweep(self, descent: int, draw: Random, budget: Budget) -> None:
        """Roll until there is a schedule; then search a window again, and now and then polish the whole."""
        site, best = self.site, self.incumbent.best
        window = FEEDS_IN_A_WINDOW * site.feed_length
        if best is None:
            if site.pins or site.frozen or descent % 3 == 2:
                schedule = Annealing(Stage.whole(site), draw, budget).start(tries=1)
            else:
                schedule = roll(site, window * draw.uniform(1, 1 + descent / 4), draw, budget)
            schedule = schedule and mend(site, schedule, draw, budget)
        elif descent % 6 == 1:
            schedule = solve_sequence(Stage.whole(site), best.steps, budget, rounds=8)
        else:
            start = draw.uniform(site.frozen - window / 2, site.horizon - window / 2)
            schedule = revisit(site, best, Limits(start, start + window), draw, budget)
        if schedule:
            self._offer(schedule)

    def _offer(self, schedule: Schedule) -> None:
        if not schedule.sound:
            self.incumbent.near_miss(schedule)
        elif (gain := schedule.worth - self.incumbent.worth) > 0:
            self.incumbent.offer_tidied(schedule, self.incumbent.run)
            if gain > _WORTH_A_RESTART * abs(schedule.worth):
                self._slot_work.cancel()

    def bound_then_search(self, budget: Budget) -> None:
        self.use_slots(budget)
        self.search(-1, budget)

    def use_slots(self, budget: Budget) -> None:
        """Add slots until there is one more than the best schedule needs, and that one gains nothing."""
        incumbent, mos = self.incumbent, Representation.MOS
        slots = fewest_slots(self.site, mos)
        bound = cutoff = rearranged = -math.inf
        while slots <= _MOST_SLOTS and not budget.over:
            self._slot_work = work = budget.part()
            with suppress(OutOfTime):
                if incumbent.best and incumbent.worth - rearranged > GAP * abs(incumbent.worth):
                    self._rearrange(incumbent.best, work.part(_SECONDS_TO_REARRANGE))
                    rearranged = rearranged if work.over else incumbent.worth
                cutoff = max(cutoff, incumbent.worth)
                model = Decomposition(incumbent, mos, slots, True, work)
                found = model.attempt(cutoff if cutoff > -math.inf else None, cuts=False)
                if work.cancelled:
                    continue
                bound = max(bound, incumbent.worth, -math.inf if found.bound is None else found.bound)
                needed = slots_needed(self.site, incumbent.best.steps) if incumbent.best else math.inf
                if slots >= needed:
                    incumbent.bound(bound, slot_note(mos, slots))
                if found.value is not None:
                    cutoff, rearranged = max(cutoff, found.value), incumbent.worth
                elif slots > needed:
                    self._bounded = bound
                    return
                slots += 1

    def _rearrange(self, best: Schedule, budget: Budget) -> None:
        """With the same feeds as the best schedule, the slot model is quick, and may find them a better order."""
        slots = slots_needed(self.site, best.steps)
        if slots > _MOST_SLOTS or self.site.has_holding_cost:
            return
        with suppress(OutOfTime):
            models = Decomposition(self.incumbent, Representation.MOS, slots, False, budget)
            for feed in models.model.feeds:
                uses = sum(step[:3] == models.model.listed[feed] for step in best.steps)
                models.model.limit_count([feed], uses, uses)
            models.first_step(best.worth)
