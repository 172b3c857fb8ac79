"""The best schedule so far, shared by everything that works on one run."""

import math

from ullage.solving.budget import Budget
from ullage.solving.running.incumbent import Merit, SharedIncumbent
from ullage.solving.running.run import Run
from ullage.studies.crude.data import CrudePlan
from ullage.studies.crude.problem import plan_of
from ullage.studies.crude.problem.site import Site
from ullage.studies.crude.search.appraisal import Schedule
from ullage.studies.crude.search.polish import hastened
from ullage.studies.crude.search.slivers import Slivers


class Incumbent(SharedIncumbent[Schedule]):
    """Its schedules cover the whole horizon."""

    noun = "schedule"

    def __init__(self, site: Site, run: Run) -> None:
        super().__init__(run)
        self.site = site
        self._slivers = Slivers(site)

    @property
    def worth(self) -> float:
        return self.best.worth if self.best else -math.inf

    def merit_of(self, solution: Schedule) -> Merit:
        return solution.standing

    def plan_of(self, solution: Schedule) -> CrudePlan:
        return plan_of(self.site, solution.steps)

    def offer_tidied(self, schedule: Schedule, budget: Budget) -> None:
        """As a scheduler would have it: without slivers, and with the vessels unloaded early."""
        if schedule.sound and schedule.worth > self.worth:
            self.offer(hastened(self.site, self._slivers.removed_from(schedule, budget), budget))

    def bound(self, worth: float, note: str = "") -> None:
        self.run.bound(worth * self.site.scale.objective, note)
