"""Simulated annealing over the feeds and unloadings of one stage."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from random import Random

from ullage.solving.budget import Budget
from ullage.studies.crude.problem.site import Limits, Step
from ullage.studies.crude.search.appraisal import Schedule, appraise
from ullage.studies.crude.search.draft import Draft
from ullage.studies.crude.search.linearised import Leeway, Linearised
from ullage.studies.crude.search.moves import KEEPING_THE_FEEDS, Focus, move_switch, moves_for
from ullage.studies.crude.search.openings import jolted, loosened, with_openings
from ullage.studies.crude.search.polish import PENALTY, polish, prune, refine, runts, solve_sequence
from ullage.studies.crude.search.sketch import sketch
from ullage.studies.crude.search.stage import Stage

MOST_SEARCHES = 3
"""Half of a search is Python, so further threads would only wait for each other."""
_SCOUTING_HEAT = 0.03


@dataclass
class Annealing:
    stage: Stage
    draw: Random
    budget: Budget
    found: Callable[[Schedule], None] = lambda schedule: None
    """Told of each sound schedule that is the best so far."""
    until: float = math.inf
    """Steps that start later keep their amounts."""
    best: Schedule | None = None
    penalty: float = field(init=False)

    def __post_init__(self) -> None:
        site = self.stage.site
        self.penalty = PENALTY * site.unit_worth
        self._rounds = 25 if site.horizon - self.stage.start < 5 * site.feed_length else 6
        self._moves = moves_for(self.stage.site)
        self._tankful_worth = site.unit_worth * site.tankful

    def start(self, begun: Sequence[Step] = (), tries: int = 3) -> Schedule | None:
        """The best of a few sketches that continue the given steps."""
        starts: list[Schedule] = []
        for _ in range(10 * tries):
            if self.budget.over or len(starts) == tries:
                break
            steps = sketch(self.stage, begun, self.draw).steps()
            if schedule := self._settle(with_openings(self.stage, steps, Limits(), self.draw), -math.inf):
                starts.append(schedule)
                self._record(schedule)
        return max(starts, key=lambda schedule: schedule.merit(self.penalty), default=None)

    def scout(self, sketches: int, moves: int) -> Schedule | None:
        """The best of several sketches, each given time to fit the cargoes round its own order of feeds.

        A free search leaves a good order of feeds at once if the cargoes do not yet suit it.
        """
        self._moves = KEEPING_THE_FEEDS
        starts = (self.start(tries=1) for _ in range(sketches))
        fitted = [self.improve(start, moves, _SCOUTING_HEAT) for start in starts if start]
        self._moves = moves_for(self.stage.site)
        return max(fitted, key=lambda schedule: schedule.merit(self.penalty), default=None)

    def improve(self, schedule: Schedule, moves: int, heat: float, *, until_sound: bool = False) -> Schedule:
        """Cool from `heat`, a share of a tankful's worth, to nothing; return the schedule of most merit."""
        leader = schedule
        for move in range(moves):
            if self.budget.over or (until_sound and self.best):
                break
            unrest = 0.1 * self.penalty * schedule.breach
            temperature = heat * self._tankful_worth * (1 - move / moves) + unrest
            wanted = schedule.merit(self.penalty) + temperature * math.log(1 - self.draw.random())
            trial = self._neighbour(schedule, wanted)
            if trial is None or trial.merit(self.penalty) < wanted:
                continue
            schedule = self._record(trial)
            if schedule.merit(self.penalty) > leader.merit(self.penalty):
                leader = schedule
        return self.best if until_sound and self.best else leader

    def repair(self, schedule: Schedule, patience: int) -> Schedule:
        """Work towards any sound schedule, until so many moves in a row bring it no nearer."""
        nearest, idle = schedule, 0
        while not (self.best or self.budget.over or idle >= patience):
            schedule = self.improve(schedule, 5, 0.0, until_sound=True)
            idle = 0 if schedule.breach < 0.9 * nearest.breach else idle + 5
            nearest = min(nearest, schedule, key=lambda each: each.breach)
        return self.best or nearest

    def deepen(self, schedule: Schedule, tries: int) -> Schedule:
        """Keep the order of feeds and the tanks for cargoes, and solve for all transfers afresh from other amounts."""
        stage, everywhere = self.stage, Limits()
        for attempt in range(tries):
            draft = Draft(stage, schedule.steps)
            if attempt % 3 == 2 and any(draft.feeds):
                move_switch(draft, Focus(self.draw.uniform(stage.start, stage.end), None, self.draw))
            steps = loosened(stage, draft.steps(), self.draw) if attempt % 2 else draft.steps()
            steps = with_openings(stage, steps, everywhere, self.draw)
            steps = jolted(stage, steps, everywhere, self.draw) if attempt else steps
            trial = solve_sequence(stage, steps, self.budget, rounds=self._rounds)
            if trial and trial.merit(self.penalty) > schedule.merit(self.penalty):
                schedule = self._record(trial)
        return schedule

    def _neighbour(self, schedule: Schedule, wanted: float) -> Schedule | None:
        stage, draw, length = self.stage, self.draw, self.stage.site.feed_length
        time, tank = draw.uniform(max(stage.start, stage.site.frozen), min(stage.end, self.until)), None
        if schedule.faults and draw.random() < 0.8:
            _, when, tank = draw.choices(schedule.faults, [math.sqrt(fault[0]) for fault in schedule.faults])[
                0
            ]
            if 0 <= when < stage.end or (when >= 0 and self.best):
                on_the_spot = self.best is None and draw.random() < 0.4
                time = when + length / 10 if on_the_spot else when - length * draw.expovariate(1.5)
        draft, focus = Draft(stage, schedule.steps), Focus(time, tank, draw)
        changes = draw.choices((0, 1, 2, 3), (3, 10, 5, 2))[0] if any(draft.feeds) else 0
        jolting = draw.random() < (0.1 if changes else 0.7)
        for move in draw.choices(list(self._moves), list(self._moves.values()), k=4 * changes):
            if changes:
                changes -= move(draft, focus)
        span = Limits(time - 1.5 * length, min(time + 2 * length, self.until))
        steps = loosened(stage, draft.steps(), draw) if draw.random() < 0.2 else draft.steps()
        steps = with_openings(stage, steps, span, draw)
        return self._settle(jolted(stage, steps, span, draw) if jolting else steps, wanted)

    def _settle(self, steps: Sequence[Step], wanted: float) -> Schedule | None:
        """Give a sequence its amounts and times, unless it promises less merit than is wanted."""
        stage = self.stage
        if self.best is None and stage.site.smallest_transfer and self.draw.random() < 0.5:
            # Given every opening, the program takes a little from each, and then no amount is large enough.
            offered = {line for line in stage.site.transfers if self.draw.random() < 0.4}
            steps = [
                s for s in steps if s.amounts[0] or s.end > s.start or (s.sources[0], s.target) in offered
            ]
        leeway = Leeway(until=self.until, haste=self.draw.choice((1.0, 1.0, -1.0)))
        solved = Linearised(stage, steps, self.penalty, leeway).solve(self.budget)
        doubt = self._tankful_worth * (0.1 if stage.site.has_holding_cost else 0.02)
        if solved is None or solved[1] < wanted - doubt:
            return None
        schedule = appraise(stage, prune(stage, solved[0]))
        schedule = polish(
            stage, schedule, self.penalty, self.budget, leeway, 4, tolerance=1e-3, wanted=wanted
        )
        return self._without_a_runt(schedule, leeway) if self.best is None else schedule

    def _without_a_runt(self, schedule: Schedule, leeway: Leeway) -> Schedule:
        """A linear program can raise a transfer to the smallest amount, but never do without it."""
        small = runts(self.stage, schedule.steps)
        if not small or schedule.sound:
            return schedule
        faulty = {tank for _, _, tank in schedule.faults}
        gone = min(small, key=lambda step: self.draw.random() - (step.target in faulty))
        steps = [step for step in schedule.steps if step is not gone]
        solved = Linearised(self.stage, steps, self.penalty, leeway).solve(self.budget)
        trial = appraise(self.stage, prune(self.stage, solved[0])) if solved else schedule
        return max(schedule, trial, key=lambda each: each.merit(self.penalty))

    def _record(self, schedule: Schedule) -> Schedule:
        """Polish to the last digit what may be the best so far."""
        to_beat = self.best.worth + 1e-6 * self._tankful_worth if self.best else -math.inf
        nearly_sound = schedule.breach * self.stage.site.unit_worth < 0.005 * self._tankful_worth
        if schedule.merit(self.penalty) <= to_beat or not nearly_sound:
            return schedule
        exact = refine(
            self.stage, schedule, self.penalty, self.budget, Leeway(until=self.until), self._rounds
        )
        if exact.sound and exact.worth > to_beat:
            self.best = exact
            self.found(exact)
        elif self.best:
            self.penalty = min(1.2 * self.penalty, 100 * PENALTY * self.stage.site.unit_worth)
        return max(schedule, exact, key=lambda option: option.merit(self.penalty))
