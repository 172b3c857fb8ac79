"""The Recipes tab: each task or mode with what it takes and gives, and on which units, in what sizes and how long."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QListWidgetItem,
    QMenu,
    QPushButton,
    QSplitter,
)

from ullage.plant.modes import Mode
from ullage.project import editing
from ullage.project.model import TableAddress
from ullage.studies.production.data import ProductionStudy, Task
from ullage_gui.base.document import Document
from ullage_gui.base.grids.input_grid import InputPage
from ullage_gui.base.grids.matrix import Matrix, under_help
from ullage_gui.base.page import ROW_ID, SideList, caption, empty_notice, lay_out_list_page, plain_label
from ullage_gui.base.theme import icon
from ullage_gui.features.flowsheet import edits
from ullage_gui.features.studies.production.sheets import MaterialSheet, UnitSheet, material_fields

_HELP = {
    Task: (
        "What a batch takes as it starts and gives as it ends, as shares of its size: 0.4, or 40%.",
        "Give a max batch and a time for each unit that can run it. Clear a row to take the task off that unit.",
    ),
    Mode: (
        "What it consumes and produces at its full rate.",
        "With a min feed rate it can be turned down that far.",
    ),
}


class RecipesPage(InputPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.work: str | None = None
        """The task or mode on show."""
        self._study: str | None = None
        self._materials: list[str] = []
        self.list = SideList()
        self.list.setAccessibleName("Tasks and modes")
        self.add_task, self.add_mode, self.delete_button = map(
            QPushButton, ("Add task", "Add mode", "Delete")
        )
        self.add_mode.setMenu(QMenu(self.add_mode))
        self.materials, self.units = (
            Matrix(document, "Change recipe"),
            Matrix(document, "Change task on unit"),
        )
        self.grids = (self.materials, self.units)
        self._helps = [plain_label(faint=True, wrap=True) for _ in self.grids]
        self._notice = empty_notice(
            "A recipe is a chain of tasks, each of which takes some materials and gives others.\n"
            "Add a task for batch units, or a mode for a continuous unit."
        )
        self._splitter = QSplitter(Qt.Orientation.Vertical)
        for help, matrix in zip(self._helps, self.grids, strict=True):
            self._splitter.addWidget(under_help(help, matrix))
        self._splitter.setSizes([500, 500])

        buttons = (self.add_task, self.add_mode, self.delete_button)
        lay_out_list_page(self, buttons, self.list, self._splitter, self._notice)

        self.list.currentItemChanged.connect(
            lambda item: document.select([item.data(ROW_ID)] if item else [])
        )
        self.list.itemChanged.connect(self._rename)
        self.add_task.clicked.connect(lambda: self._add(TableAddress("tasks", self._study)))
        self.delete_button.clicked.connect(lambda: self.work and edits.delete(document, [self.work]))
        document.selection_changed.connect(self.invalidate)

    def refresh(self) -> None:
        document, study = self.document, self.document.study
        if not isinstance(study, ProductionStudy):
            return
        plant, self._study = document.project.plant, study.id
        rows: list[Task | Mode] = [*study.tasks, *plant.modes]
        works = {each.id: each for each in rows}
        shown = next((id for id in (*document.selection, self.work, *works) if id in works), None)
        if work := works.get(shown or ""):
            self._order_materials(work)
            self.materials.show_sheet(MaterialSheet(document.cells(), work, self._materials))
            self.units.show_sheet(UnitSheet(document.cells(), study, work))
            for help, text in zip(self._helps, _HELP[type(work)], strict=True):
                help.setText(text)
            if isinstance(work, Task) and not plant.batch_units:
                self._helps[1].setText("Draw a batch unit on the flowsheet to run it.")
        self.work = shown
        self._list(works)
        self._notice.setVisible(not works)
        for widget in (self.list, self._splitter):
            widget.setVisible(bool(works))
        self.delete_button.setEnabled(bool(works))
        self.add_mode.setVisible(bool(plant.continuous_units))
        self.add_mode.menu().clear()
        for unit in plant.continuous_units:
            self.add_mode.menu().addAction(
                caption(unit.name), partial(self._add, TableAddress("modes"), unit=unit.id)
            )
        for button, name in (
            (self.add_task, "plus"),
            (self.add_mode, "plus"),
            (self.delete_button, "trash-can-outline"),
        ):
            button.setIcon(icon(name))

    def _order_materials(self, work: Task | Mode) -> None:
        """A task's own come first when it is chosen. Rows then stay where they are while it is edited."""
        present = [each.id for each in self.document.project.plant.materials]
        first = self._materials
        if work.id != self.work:
            first = [id for field in material_fields(work) for id in getattr(work, field)]
        self._materials = [id for id in dict.fromkeys([*first, *present]) if id in present]

    def _list(self, works: dict[str, Task | Mode]) -> None:
        self.list.show_rows({id: work.name for id, work in works.items()}, self.work)
        with QSignalBlocker(self.list):
            for row, work in enumerate(works.values()):
                item = self.list.item(row)
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                item.setIcon(icon("flask-outline" if isinstance(work, Task) else "waves-arrow-right"))

    def _add(self, address: TableAddress, **preset: str) -> None:
        row = editing.new_row(self.document.project, address, **preset)
        self.document.apply(f"Add {row.noun}", editing.add_rows(self.document.project, address, [row]))
        self.document.select([row.id])
        self.refresh()
        self.list.setFocus()
        self.list.editItem(self.list.currentItem())

    def _rename(self, item: QListWidgetItem) -> None:
        self.document.set_fields(item.data(ROW_ID), name=item.text().strip())
        self.invalidate()
