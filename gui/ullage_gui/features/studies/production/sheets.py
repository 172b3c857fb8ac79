"""The cells of the recipe editor: what a task or a mode takes and gives, and its figures on each unit."""

from collections.abc import Sequence
from typing import Any

from ullage.plant.columns import Column, column, columns
from ullage.plant.modes import Mode
from ullage.plant.record import Record
from ullage.project import editing
from ullage.project.model import Project, TableAddress
from ullage.project.text.cells import Cells
from ullage.project.text.numbers import number_text, read_number
from ullage.solving.study import Inputs
from ullage.studies.production.data import Changeover, ProductionStudy, Task, UnitTask
from ullage.studies.production.drawing.operations import Changeovers

_MATERIALS = TableAddress("materials")
_MODE_FIELDS = ("min_rate", "min_run", "running_cost", "startup_cost", "resources")


def material_fields(work: Task | Mode) -> tuple[str, ...]:
    return ("takes", "gives", "ready_after") if isinstance(work, Task) else ("consumes", "produces")


def _heading(project: Project, field: Column, title: str = "") -> str:
    unit = project.measures.unit(field.unit)
    return f"{title or field.title}\n({unit})" if unit else title or field.title


def _with_value(project: Project, id: str, field: str, key: str | None, value: float | None) -> Project:
    """None clears it."""
    row = project.rows[id]
    new: Any = column(type(row), field).default if value is None else value
    if key:
        new = {each: amount for each, amount in (getattr(row, field) | {key: value}).items() if amount}
    return editing.set_fields(project, {id: {field: new}})


class MaterialSheet:
    """A row for each material, and a last one in which to name a new material."""

    def __init__(self, cells: Cells, work: Task | Mode, materials: Sequence[str]) -> None:
        self._project, self._decimal, self._work, self._materials = (
            cells.project,
            cells.decimal,
            work,
            materials,
        )
        self._fields = material_fields(work)
        self.row_titles = [*(str(number + 1) for number in range(len(materials))), "New"]
        self.column_titles = [
            "Material",
            *(_heading(cells.project, column(type(work), name)) for name in self._fields),
        ]

    def text(self, row: int, column: int) -> str | None:
        if row == len(self._materials):
            return None if column else ""
        if column == 0:
            return self._project.name(self._materials[row])
        value = getattr(self._work, self._fields[column - 1]).get(self._materials[row])
        return number_text(value, self._decimal) if value else ""

    def written(self, project: Project, row: int, column: int, text: str) -> Project:
        if row == len(self._materials):
            new = editing.new_row(project, _MATERIALS)
            return editing.set_fields(editing.add_rows(project, _MATERIALS, [new]), {new.id: {"name": text}})
        if column == 0:
            return editing.set_fields(project, {self._materials[row]: {"name": text}})
        share = text.endswith("%") and self._fields[column - 1] in ("takes", "gives")
        value = read_number(text.removesuffix("%") if share else text or "0", self._decimal) / (
            100 if share else 1
        )
        return _with_value(project, self._work.id, self._fields[column - 1], self._materials[row], value)


class UnitSheet:
    """For a task, a row for each batch unit: one with any figure can run it. For a mode, the row of its own unit."""

    def __init__(self, cells: Cells, study: ProductionStudy, work: Task | Mode) -> None:
        project, self._decimal, self._study, self._work = cells.project, cells.decimal, study.id, work
        self._units = (
            [work.unit or ""] if isinstance(work, Mode) else [each.id for each in project.plant.batch_units]
        )
        self._shown = [self._row(project, unit) for unit in self._units]
        fields = [each for each in columns(UnitTask) if not each.owner]
        if isinstance(work, Mode):
            fields = [column(Mode, name) for name in _MODE_FIELDS]
        self._terms: list[tuple[str, str | None]] = []
        self.column_titles: list[str] = []
        for field in fields:
            for resource in project.plant.resources if field.spread else [None]:
                self._terms.append((field.name, resource.id if resource else None))
                self.column_titles.append(
                    _heading(project, field, field.spread.format(resource and resource.name))
                )
        self.row_titles = [project.name(unit) if unit else "No unit" for unit in self._units]

    def _row(self, project: Project, unit: str) -> Record | None:
        if isinstance(self._work, Mode):
            return project.rows[self._work.id]
        study = project.study(self._study)
        assert isinstance(study, ProductionStudy)
        return next((row for row in study.unit_tasks if (row.unit, row.task) == (unit, self._work.id)), None)

    def text(self, row: int, column: int) -> str:
        field, key = self._terms[column]
        value = getattr(self._shown[row], field, None)
        value = value.get(key) if key and value else value
        return number_text(value, self._decimal) if value or (value == 0 and field == "min_rate") else ""

    def written(self, project: Project, row: int, column: int, text: str) -> Project:
        found, value = (
            self._row(project, self._units[row]),
            read_number(text, self._decimal) if text else None,
        )
        blank = UnitTask(unit=self._units[row], task=self._work.id)
        if found is None:
            project = editing.add_rows(project, TableAddress("unit_tasks", self._study), [found := blank])
        project = _with_value(project, found.id, *self._terms[column], value)
        is_cleared = project.rows[found.id] == blank.but(id=found.id)
        return editing.remove_rows(project, [found.id]) if is_cleared else project


class ChangeoverSheet:
    """A unit's own rows of the table of changeovers, from each of its tasks to each."""

    def __init__(
        self, cells: Cells, study: ProductionStudy, unit: str, tasks: Sequence[str], field: str
    ) -> None:
        self._decimal, self._study, self._unit, self._tasks, self._field = (
            cells.decimal,
            study,
            unit,
            tasks,
            field,
        )
        self._rows = {(row.before, row.after): row for row in study.changeovers if row.unit == unit}
        self._inputs = Inputs(cells.project.measures, cells.project.plant, study)
        self.row_titles = [f"From {cells.project.name(task)}" for task in tasks]
        self.column_titles = [f"To {cells.project.name(task)}" for task in tasks]

    def text(self, row: int, column: int) -> str:
        found = self._rows.get((self._tasks[row], self._tasks[column]))
        return "" if found is None else number_text(getattr(found, self._field), self._decimal)

    def written(self, project: Project, row: int, column: int, text: str) -> Project:
        """A new row starts from what held without it, so that typing a cost does not take a time away."""
        before, after = self._tasks[row], self._tasks[column]
        found = self._rows.get((before, after))
        if found is None:
            time, cost = Changeovers(self._inputs).listed(self._unit, before, after)
            found = Changeover(unit=self._unit, before=before, after=after, time=time, cost=cost)
            project = editing.add_rows(project, TableAddress("changeovers", self._study.id), [found])
        if not text and not (found.cost if self._field == "time" else found.time):
            return editing.remove_rows(project, [found.id])
        return editing.set_fields(project, {found.id: {self._field: read_number(text or "0", self._decimal)}})
