"""The best schedule so far, shared by everything that works on one run."""

import math
import threading

from ullage.plant.problems import Problem
from ullage.plant.record import Model
from ullage.solving.budget import Budget
from ullage.solving.running.run import Run
from ullage.studies.crude.problem import plan_of
from ullage.studies.crude.problem.site import Site
from ullage.studies.crude.search.appraisal import Schedule
from ullage.studies.crude.search.polish import hastened
from ullage.studies.crude.search.slivers import Slivers

_MOST_HINTS = 5


def explain_near_miss(run: Run, plan: Model, noun: str) -> None:
    """While there is no plan, what the nearest one breaks is the best hint at why."""
    broken = run.offer(plan).violations[:_MOST_HINTS]
    hints = [Problem(f"In the nearest {noun}: {each.message}", each.about) for each in broken]
    run.explain(
        [Problem(f"No {noun} was found, though one may exist. Allow more time, or ease a limit."), *hints]
    )


class Incumbent:
    def __init__(self, site: Site, run: Run) -> None:
        self.site, self.run = site, run
        self.schedule: Schedule | None = None
        self._least_breach = math.inf
        self._lock = threading.Lock()
        self._slivers = Slivers(site)

    @property
    def worth(self) -> float:
        return self.schedule.worth if self.schedule else -math.inf

    def offer(self, schedule: Schedule) -> None:
        """Keep a schedule of the whole horizon if it is better and the replay agrees with it."""
        with self._lock:
            better = schedule.sound and schedule.worth > self.worth
            if better and not self.run.offer(plan_of(self.site, schedule.steps)).violations:
                self.schedule = schedule

    def offer_tidied(self, schedule: Schedule, budget: Budget) -> None:
        """As a scheduler would have it: without slivers, and with the vessels unloaded early."""
        if schedule.sound and schedule.worth > self.worth:
            self.offer(hastened(self.site, self._slivers.removed_from(schedule, budget), budget))

    def near_miss(self, schedule: Schedule) -> None:
        with self._lock:
            if self.schedule is None and schedule.breach < self._least_breach:
                self._least_breach = schedule.breach
                explain_near_miss(self.run, plan_of(self.site, schedule.steps), "schedule")

    def bound(self, worth: float, note: str = "") -> None:
        self.run.bound(worth * self.site.scale.objective, note)
