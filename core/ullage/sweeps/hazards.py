"""What may go wrong with a plan's data, and the usual worries of each kind of study."""

from dataclasses import dataclass, replace
from random import Random
from typing import Any, NamedTuple

from ullage.errors import UllageError
from ullage.project.model import Project
from ullage.solving.study import Study
from ullage.sweeps.quantities import Change, Quantity, quantities, study_subject, table_subjects, with_changes

USUAL_CHANCE = 30.0


@dataclass(frozen=True)
class Hazard:
    """Each row is struck with `chance` percent, by one amount drawn evenly from `low` to `high`.

    The quantities of one row move together, as what a mode consumes and what it produces must.
    """

    title: str
    quantities: tuple[Quantity, ...]
    change: Change
    low: float
    high: float
    chance: float = USUAL_CHANCE

    @property
    def name(self) -> str:
        return self.title.lower().replace(" ", "-")

    @property
    def unit(self) -> str:
        return self.quantities[0].unit(self.change)

    def check(self, project: Project) -> None:
        if not 0 < self.chance <= 100:
            raise UllageError("The chance must be more than 0% and at most 100%.")
        if not all(abs(end) < 1e15 for end in (self.low, self.high)):
            raise UllageError("The range must be of finite numbers.")
        if self.change != "value" and not any(quantity.values(project) for quantity in self.quantities):
            raise UllageError(f"{self.title} is empty, so there is nothing to change. Set values instead.")
        for end in (self.low, self.high):
            replace(self, low=end, high=end, chance=100).strike(project, Random(0))

    def strike(self, project: Project, random: Random) -> tuple[Project, dict[str, float]]:
        """The project as it might turn out, and the amount by which each row was struck."""
        ids = dict.fromkeys(id for quantity in self.quantities for id in quantity.subject.rows)
        drawn = {id: random.uniform(self.low, self.high) for id in ids if 100 * random.random() < self.chance}
        changes: dict[str, dict[str, Any]] = {}
        for quantity in self.quantities:
            for row in (project.rows[id] for id in quantity.subject.rows if id in drawn):
                for field, value in quantity.changed(row, self.change, drawn[row.id]).items():
                    if value != getattr(row, field):
                        changes.setdefault(row.id, {})[field] = value
        return with_changes(project, changes), {id: drawn[id] for id in changes}


class _Worry(NamedTuple):
    title: str
    numbers: tuple[str, ...]
    change: Change
    low: float
    high: float


_CRUDE_RATES = (
    "max_unloading_rate",
    "max_transfer_rate",
    "max_feed_rate",
    "lines.max_rate",
    "continuous_units.max_rate",
)
_WORRIES = (
    _Worry("Late ships", ("cargoes.arrival",), "add", 0, 1),
    _Worry("Lower rates", (*_CRUDE_RATES, "modes.consumes", "modes.produces"), "percent", -10, 0),
    _Worry("Larger shipments", ("shipments.amount", "liftings.amount"), "percent", 0, 10),
    _Worry("Late orders", ("orders.release",), "add", 0, 1),
    _Worry("Late deliveries", ("deliveries.time",), "add", 0, 1),
    _Worry("Longer tasks", ("orders.times", "recipe.minutes", "unit_tasks.time"), "percent", 0, 10),
)


def usual_hazards(project: Project, study: Study) -> list[Hazard]:
    """Those for which the study has the numbers."""
    whole_tables = [study_subject(study), *table_subjects(project, study)]
    known = {each.name: each for subject in whole_tables for each in quantities(project, study, subject)}
    hazards = []
    for title, numbers, change, low, high in _WORRIES:
        if found := tuple(known[name] for name in numbers if name in known and known[name].values(project)):
            hazards.append(Hazard(title, found, change, low, high))
    return hazards
