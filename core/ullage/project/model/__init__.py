"""The project as one immutable value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from ullage.errors import UllageError
from ullage.plant.columns import Column, Table, tables
from ullage.plant.layout import Position
from ullage.plant.line import Line
from ullage.plant.measures import Measures
from ullage.plant.plant import EQUIPMENT_TABLES, Plant
from ullage.plant.record import Model, Named, Record
from ullage.project.model.scenario import BASE_NAME, Scenario
from ullage.solving.result import Result
from ullage.solving.study import Inputs, Study

KEPT_RESULTS = 5
"""How many of each study's latest results a project holds."""


class TableAddress(NamedTuple):
    """A table of the plant, or of the study with the given id."""

    name: str
    study: str | None = None


STUDIES = TableAddress("studies")


@dataclass(frozen=True)
class Project:
    """Every edit makes a new project that shares what did not change, so a snapshot costs nothing.

    Public: `Project()`, `notes`, `study_names`, `scenario_names`, `latest_result` and `with_result`.
    The rest may change.
    """

    notes: str = ""
    measures: Measures = field(default_factory=Measures)
    plant: Plant = field(default_factory=Plant)
    layout: Mapping[str, Position] = field(default_factory=dict)
    studies: tuple[Study, ...] = ()
    results: tuple[Result, ...] = ()
    scenarios: tuple[Scenario, ...] = ()
    scenario: str | None = None
    """The id of the scenario whose changes the measures, plant and studies now include."""
    base: "Project | None" = None
    """Within a scenario, the project without its changes."""

    def __repr__(self) -> str:
        return f"<Project with {len(self.plant.equipment)} pieces of equipment, studies {self.study_names}>"

    @property
    def study_names(self) -> list[str]:
        return [study.name for study in self.studies]

    @property
    def scenario_names(self) -> list[str]:
        """Apart from the base case."""
        return [scenario.name for scenario in self.scenarios]

    def scenario_id(self, wanted: str | None) -> str | None:
        """The id of the scenario with this id or name, or None for the base case."""
        if wanted is None or wanted.casefold() == BASE_NAME.casefold():
            return None
        for scenario in self.scenarios:
            if wanted == scenario.id or wanted.casefold() == scenario.name.casefold():
                return scenario.id
        known = ", ".join([BASE_NAME, *self.scenario_names])
        raise UllageError(f'The project has no scenario "{wanted}". It has: {known}.')

    @property
    def scenario_name(self) -> str:
        return next((each.name for each in self.scenarios if each.id == self.scenario), BASE_NAME)

    def study(self, wanted: str | None = None) -> Study:
        """The first study, or the one with this id, name or kind."""
        if not self.studies:
            raise UllageError("The project has no study. Open it in the window and add one.")
        if wanted is None:
            return self.studies[0]
        for key in ("id", "name", "kind"):
            for study in self.studies:
                if getattr(study, key).casefold() == wanted.casefold():
                    return study
        known = ", ".join(f"{study.name} ({study.kind})" for study in self.studies)
        raise UllageError(f'The project has no study "{wanted}". It has: {known}.')

    def inputs(self, study: Study) -> Inputs[Study]:
        return Inputs(self.measures, self.plant, study)

    def results_of(self, study_id: str) -> list[Result]:
        """A study's kept results in the present scenario, the latest last."""
        return [
            each
            for each in self.results
            if (each.inputs.study.id, each.scenario) == (study_id, self.scenario)
        ]

    def latest_result(self, study: str | None = None, *, scenario: str | None = None) -> Result | None:
        """The result that was last kept for a study (by name or kind; by default the first)."""
        case = self if scenario is None else replace(self, scenario=self.scenario_id(scenario))
        return next(reversed(case.results_of(self.study(study).id)), None)

    def latest_results(self) -> list[Result]:
        """One for each study that has any in the present scenario."""
        return [result for study in self.studies if (result := self.latest_result(study.id))]

    def result_before(self, result: Result) -> Result | None:
        """The plan to compare one with: for a plan by hand the solver's, and otherwise the one before."""
        kept = self.results_of(result.inputs.study.id)
        earlier = kept[: kept.index(result)] if result in kept else kept
        return next(
            (
                each
                for each in reversed(earlier)
                if each.plan is not None and not (each.by_hand and result.by_hand)
            ),
            None,
        )

    def with_result(self, result: Result) -> "Project":
        """The project with this result kept. A study keeps its latest few runs, and one plan by hand."""
        if any(each.id == result.inputs.study.id and each.kind != result.kind.name for each in self.studies):
            raise UllageError(f"The result of {result.inputs.study.name} belongs to another project.")
        alike = replace(self, scenario=result.scenario).results_of(result.inputs.study.id)
        alike = [each for each in alike if each.by_hand == result.by_hand]
        dropped = alike if result.by_hand else alike[: 1 - KEPT_RESULTS]
        return replace(self, results=(*(each for each in self.results if each not in dropped), result))

    def is_current(self, result: Result) -> bool:
        """Whether nothing that the result depends on has been edited since."""
        study = self.rows.get(result.inputs.study.id)
        return isinstance(study, Study) and result.answers(self.inputs(study))

    @cached_property
    def addresses(self) -> list[TableAddress]:
        return [
            *map(TableAddress, tables(Plant)),
            STUDIES,
            *(TableAddress(name, study.id) for study in self.studies for name in tables(type(study))),
        ]

    @cached_property
    def rows(self) -> dict[str, Record]:
        """Every row of the plant and the studies, and the studies themselves, by id."""
        return {row.id: row for address in self.addresses for row in self.rows_of(address)}

    @cached_property
    def address_of(self) -> dict[str, TableAddress]:
        return {row.id: address for address in self.addresses for row in self.rows_of(address)}

    def holder(self, address: TableAddress) -> Model:
        return self.plant if address.study is None else self.study(address.study)

    def table(self, address: TableAddress) -> Table:
        return tables(type(self.holder(address)))[address.name]

    def rows_of(self, address: TableAddress) -> tuple[Record, ...]:
        return self.studies if address == STUDIES else getattr(self.holder(address), address.name)

    def name(self, id: str) -> str:
        """What the user calls a row."""
        row = self.rows[id]
        if isinstance(row, Line):
            return row.label(self.name)
        if isinstance(row, Named):
            return row.name
        return f"{row.noun.capitalize()} {self.rows_of(self.address_of[id]).index(row) + 1}"

    @staticmethod
    def referred_tables(column: Column, study: str | None) -> list[TableAddress]:
        names = [
            name for each in column.refers for name in (EQUIPMENT_TABLES if each == "equipment" else (each,))
        ]
        return [TableAddress(name, None if name in tables(Plant) else study) for name in names]

    def candidates(self, column: Column, row: Record | None, study: str | None) -> list[Named | Line]:
        """The rows that a field of `row` may refer to."""
        found = [each for address in self.referred_tables(column, study) for each in self.rows_of(address)]
        return [
            each
            for each in found
            if isinstance(each, Line) or (isinstance(each, Named) and (row is None or in_scope(each, row)))
        ]

    def study_of(self, id: str) -> str | None:
        """The id of the study that a row belongs to, or is."""
        address = self.address_of[id]
        return id if address == STUDIES else address.study


def in_scope(target: Named, referrer: Record) -> bool:
    """A unit, or a row that names a unit, may refer only to that unit's modes."""
    if not target.name_scope:
        return True
    if hasattr(referrer, target.name_scope):
        return getattr(referrer, target.name_scope) in (None, getattr(target, target.name_scope))
    return not hasattr(referrer, "has_inlet") or referrer.id == getattr(target, target.name_scope)
