"""The tasks of the schedule on show, as a Qt item model."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt

from ullage.errors import UllageError
from ullage.plant.columns import Column, columns, tables
from ullage.project.text.grid import whole_column
from ullage.solving.schedules.desk import Placement
from ullage_gui.base.grids.cells import ROOT, Index, Role, Texts
from ullage_gui.features.desk.edits import Desk


class TaskModel(QAbstractTableModel):
    """A task has the fields of a pin, so the study's own pins say how each column reads."""

    def __init__(self, desk: Desk, parent: QObject) -> None:
        super().__init__(parent)
        self._desk, self._document = desk, desk.document
        self.tasks: list[Placement] = []
        self.columns: list[Column] = []

    def catch_up(self) -> None:
        study = self._desk.study
        fields = columns(tables(type(study))["pins"].row) if study else ()
        shown = [each for each in fields if study and each.name != "runs_on" and each.concerns(study.kind)]
        rows = self._document.project.rows
        tasks = [task for task in self._desk.tasks if task.resource in rows and task.subject in rows]
        same = (len(tasks), shown) == (len(self.tasks), self.columns)
        if not same:
            self.beginResetModel()
        self.tasks, self.columns = sorted(tasks, key=lambda task: task.start), shown
        if not same:
            self.endResetModel()
        elif tasks:
            self.dataChanged.emit(self.index(0, 0), self.index(len(tasks) - 1, len(shown)))

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.tasks)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns) + 1

    def flags(self, index: Index) -> Qt.ItemFlag:
        flag = Qt.ItemFlag
        ticks = index.column() == len(self.columns)
        return (
            flag.ItemIsEnabled
            | flag.ItemIsSelectable
            | (flag.ItemIsUserCheckable if ticks else flag.ItemIsEditable)
        )

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return str(section + 1)
        return (
            whole_column(self._document.project, self.columns[section]).heading
            if section < len(self.columns)
            else "Pinned"
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        task = self.tasks[index.row()]
        if index.column() == len(self.columns):
            if role == Role.CheckStateRole:
                return Qt.CheckState.Checked if self._desk.is_pinned(task) else Qt.CheckState.Unchecked
            return ("yes" if self._desk.is_pinned(task) else "no") if role == Role.EditRole else None
        column, measures = self.columns[index.column()], self._document.project.measures
        value = getattr(task, column.name)
        if role == Role.TextAlignmentRole and not column.refers:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.DisplayRole and isinstance(value, float):
            if column.moment and measures.start:
                return measures.moment(value)
            value = round(value, 3)
        return (
            self._document.cells().text(column, value) if role in (Role.DisplayRole, Role.EditRole) else None
        )

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        task = self.tasks[index.row()]
        if role == Role.CheckStateRole:
            return self._desk.set_pinned([task], Qt.CheckState(value) == Qt.CheckState.Checked)
        return self.write({(index.row(), index.column()): str(value)}, "Edit task")

    def write(self, texts: Texts, undo_text: str) -> bool:
        """All of it is done or none."""
        changed: dict[int, Placement] = {}
        try:
            for (row, column), text in sorted(texts.items()):
                if row >= len(self.tasks) or column > len(self.columns):
                    raise UllageError("What was copied does not fit here. Add the tasks first, or copy less.")
                if column < len(self.columns):
                    changed[row] = self._changed(
                        changed.get(row, self.tasks[row]), self.columns[column], text
                    )
        except UllageError as error:
            self._document.refused.emit(str(error))
            return False
        old = [self.tasks[row] for row in changed]
        return not old or self._desk.replace(undo_text, old, list(changed.values()))

    def alternatives(self, task: Placement, column: Column) -> list[tuple[str, tuple[str, str]]]:
        """What could stand in a column of names, each with the resource and subject that it would give."""
        side, kept = int(column.name == "subject"), (task.resource, task.subject)
        pairs = ((resource, each) for resource, subjects in self._desk.choices().items() for each in subjects)
        name = self._document.project.name
        return [(name(pair[side]), pair) for pair in pairs if pair[1 - side] == kept[1 - side]]

    def _changed(self, task: Placement, column: Column, text: str) -> Placement:
        study = self._desk.study
        assert study is not None
        if column.refers:
            options = self.alternatives(task, column)
            for name, (resource, subject) in options:
                if name.casefold() == text.strip().casefold():
                    return self._desk.moved_onto(replace(task, subject=subject), resource)
            names = ", ".join(name for name, _ in options)
            raise UllageError(self._desk.refusal() or f"{column.title} must be one of: {names}.")
        value = self._document.cells().value(replace(column, optional=False), text)
        if study.in_periods and value != round(value):
            raise UllageError("A run starts and ends on a whole period.")
        if study.has_given_length(task) and column.name == "amount":
            return self._desk.resized(task, value)
        if study.has_given_length(task) and not (column.name == "end" and study.may_end_late(task)):
            shift = value - getattr(task, column.name)
            return replace(task, start=task.start + shift, end=task.end + shift)
        return replace(task, **{column.name: value})
