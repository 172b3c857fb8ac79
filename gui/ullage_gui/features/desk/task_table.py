"""The Tasks tab: the schedule as a table to edit."""

from PySide6.QtCore import QItemSelection, QItemSelectionModel
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QMenu,
    QPushButton,
    QStyleOptionViewItem,
    QVBoxLayout,
    QWidget,
)

from ullage.solving.reports.report import ResultTable
from ullage.solving.schedules.desk import Placement
from ullage_gui.base.document import Document
from ullage_gui.base.grids.cells import Index, Texts
from ullage_gui.base.grids.input_grid import CellEditors, InputGrid
from ullage_gui.base.page import plain_label
from ullage_gui.base.summary import Summary
from ullage_gui.base.tabs import COPY, DELETE, PASTE, RENAME, SELECT_ALL, Served, TabPage
from ullage_gui.features.desk.edits import Desk
from ullage_gui.features.desk.task_model import TaskModel


class _TaskEditors(CellEditors):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        model = index.model()
        assert isinstance(model, TaskModel)
        task, column = model.tasks[index.row()], model.columns[index.column()]
        if not column.refers:
            return super().createEditor(parent, option, index)
        box = QComboBox(parent)
        box.addItems([name for name, _ in model.alternatives(task, column)] or [index.data()])
        box.activated.connect(self._chosen)
        return box

    def _chosen(self) -> None:
        box = self.sender()
        self.commitData.emit(box)
        self.closeEditor.emit(box)


class _TaskGrid(InputGrid):
    def __init__(self, document: Document, tasks: TaskModel) -> None:
        super().__init__(document)
        self._tasks = tasks
        self.setModel(tasks)
        self.setItemDelegate(_TaskEditors(self))

    def write(self, texts: Texts, undo_text: str) -> bool:
        return self._tasks.write(texts, undo_text)


class TasksPage(TabPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.desk = Desk(document)
        self.summary = Summary(document)
        self.model = TaskModel(self.desk, self)
        self.grid = _TaskGrid(document, self.model)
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
        self.delete_button.clicked.connect(self.desk.delete)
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

    def serves(self) -> Served:
        return {
            COPY: self.grid.copy,
            PASTE: self.grid.paste,
            RENAME: lambda: self.grid.edit(self.grid.currentIndex()),
            DELETE: self.desk.delete,
            SELECT_ALL: self.grid.selectAll,
        }

    def result_table(self) -> ResultTable | None:
        return self.desk.table()

    def picture(self) -> None:
        return None
