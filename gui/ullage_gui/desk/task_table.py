"""The Tasks tab: the schedule as a table to edit."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QItemSelection, QItemSelectionModel, QObject, Qt
from PySide6.QtWidgets import QHBoxLayout, QMenu, QPushButton, QVBoxLayout

from ullage.errors import UllageError
from ullage.plant.columns import Column, columns, tables
from ullage.project.grid import whole_column
from ullage.solving.desk import Placement
from ullage_gui.charts.summary import Summary
from ullage_gui.desk.commands import Desk
from ullage_gui.document import Document
from ullage_gui.page import Page, plain_label
from ullage_gui.tables.model import ROOT, Index, Role
from ullage_gui.tables.view import Grid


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
        if value == self.data(index, Role.EditRole):
            return True
        try:
            changed = self._changed(task, self.columns[index.column()], str(value))
        except UllageError as error:
            self._document.refused.emit(str(error))
            return False
        return self._desk.replace("Edit task", [task], [changed])

    def _changed(self, task: Placement, column: Column, text: str) -> Placement:
        study, name = self._desk.study, self._document.project.name
        assert study is not None
        if column.refers:
            pairs = [
                (resource, subject)
                for resource, subjects in self._desk.choices().items()
                for subject in subjects
            ]
            side = int(column.name == "subject")
            options = [pair for pair in pairs if pair[1 - side] == (task.resource, task.subject)[1 - side]]
            for pair in options:
                if name(pair[side]).casefold() == text.strip().casefold():
                    return self._desk.moved_onto(replace(task, subject=pair[1]), pair[0])
            raise UllageError(
                f"{column.title} must be one of: {', '.join(name(pair[side]) for pair in options)}."
            )
        value = self._document.cells().value(replace(column, optional=False), text)
        if study.in_periods and value != round(value):
            raise UllageError("A run starts and ends on a whole period.")
        if study.fixed_durations:
            shift = value - getattr(task, column.name)
            return replace(task, start=task.start + shift, end=task.end + shift)
        return replace(task, **{column.name: value})


class TasksPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.desk = Desk(document)
        self.summary = Summary(document)
        self.model = TaskModel(self.desk, self)
        self.grid = Grid()
        self.grid.setModel(self.model)
        self.hint = plain_label(faint=True, wrap=True)
        self.add_menu = QMenu(self)
        self.add_button, self.delete_button = QPushButton("Add task"), QPushButton("Delete tasks")
        self.add_button.setMenu(self.add_menu)
        self._following = False
        buttons = QHBoxLayout()
        buttons.setContentsMargins(10, 6, 10, 6)
        buttons.setSpacing(8)
        buttons.addWidget(self.add_button)
        buttons.addWidget(self.delete_button)
        buttons.addWidget(self.hint, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.summary)
        column.addLayout(buttons)
        column.addWidget(self.grid, 1)
        self.add_menu.aboutToShow.connect(self._offer_tasks)
        self.delete_button.clicked.connect(self.delete)
        self.model.modelReset.connect(self.grid.fit_columns)
        self.grid.selectionModel().selectionChanged.connect(self._share_choice)
        document.tasks_changed.connect(self.invalidate)

    def _offer_tasks(self) -> None:
        self.desk.fill_add_menu(self.add_menu, self.document.cursor)

    def _selected(self) -> set[Placement]:
        return {self.model.tasks[index.row()] for index in self.grid.selectedIndexes()}

    def _share_choice(self) -> None:
        if not self._following:
            self.document.choose_tasks(self._selected())

    def refresh(self) -> None:
        self._following = True
        self.summary.refresh()
        self.model.catch_up()
        self.hint.setText(
            "Type into a cell to change a task. Each change is checked at once."
            if self.model.tasks
            else "There are no tasks yet. Press Run (F5) for a plan, or build your own with Add task."
        )
        chosen = set(self.desk.chosen)
        if chosen != self._selected():
            selection = QItemSelection()
            for row, task in enumerate(self.model.tasks):
                if task in chosen:
                    selection.select(self.model.index(row, 0), self.model.index(row, len(self.model.columns)))
            self.grid.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self.delete_button.setEnabled(bool(chosen))
        self._following = False

    def delete(self) -> None:
        self.desk.delete()

    def copy(self) -> None:
        self.grid.copy()

    def select_all(self) -> None:
        self.grid.selectAll()
