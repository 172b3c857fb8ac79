"""The Modes tab: one unit's yields and costs above its changeover matrix."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSplitter, QVBoxLayout

from ullage.plant.modes import Mode
from ullage.project import editing
from ullage.project.model import TableAddress
from ullage_gui.base.document import Document
from ullage_gui.base.fields.editors import Chooser
from ullage_gui.base.grids.input_grid import InputPage
from ullage_gui.base.grids.matrix import Matrix, under_help
from ullage_gui.base.page import empty_notice, plain_label
from ullage_gui.base.theme import icon
from ullage_gui.features.flowsheet import edits
from ullage_gui.features.studies.modes.sheets import ChangeoverSheet, YieldSheet

_MODES = TableAddress("modes")


class ModesPage(InputPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.unit: str | None = None
        self._modes: list[Mode] = []
        self.unit_chooser = Chooser()
        self.unit_chooser.setMinimumContentsLength(14)
        self.add_button, self.delete_button = QPushButton("Add mode"), QPushButton("Delete mode")
        self.yields, self.changeovers = (
            Matrix(document, "Change mode"),
            Matrix(document, "Change changeover cost"),
        )
        self.grids = (self.yields, self.changeovers)
        self._notice, self._changeover_help = empty_notice(), plain_label(faint=True, wrap=True)

        bar = QHBoxLayout()
        for widget in (plain_label("Unit"), self.unit_chooser, self.add_button, self.delete_button):
            bar.addWidget(widget)
        bar.addStretch()
        yield_help = (
            "A material has a row once a line joins its tank to the unit. A mode with no amounts is a stop."
        )
        self._splitter = QSplitter(Qt.Orientation.Vertical)
        for help, matrix in (
            (plain_label(yield_help, True, True), self.yields),
            (self._changeover_help, self.changeovers),
        ):
            self._splitter.addWidget(under_help(help, matrix))
        self._splitter.setSizes([600, 400])
        column = QVBoxLayout(self)
        column.addLayout(bar)
        column.addWidget(self._splitter, 1)
        column.addWidget(self._notice, 1)

        self.unit_chooser.activated.connect(self._choose_unit)
        self.add_button.clicked.connect(self._add_mode)
        self.delete_button.clicked.connect(self._delete_modes)
        self.yields.selectionModel().selectionChanged.connect(self._enable_delete)
        document.selection_changed.connect(self.invalidate)

    def refresh(self) -> None:
        project = self.document.project
        units = {unit.id: unit.name for unit in project.plant.continuous_units}
        selected = (
            row.unit if isinstance(row, Mode) else row.id
            for row in map(project.rows.__getitem__, self.document.selection)
        )
        self.unit = next((id for id in (*selected, self.unit, *units) if id in units), None)
        self._modes = [mode for mode in project.plant.modes if self.unit and mode.unit == self.unit]
        self.unit_chooser.offer([(name, id) for id, name in units.items()])
        self.unit_chooser.setCurrentIndex(self.unit_chooser.findData(self.unit))

        cells = self.document.cells()
        self.yields.show_sheet(YieldSheet(cells, self.unit, self._modes) if self.unit else None)
        self.changeovers.show_sheet(ChangeoverSheet(cells, self._modes))
        self._changeover_help.setText(
            f"Changeover costs ({project.measures.money}), on top of the new mode's start-up cost."
        )
        self._notice.setText(
            f"{units[self.unit]} has no modes yet. Add one for each way that it can run."
            if self.unit
            else "Draw a unit on the flowsheet first."
        )
        self._notice.setVisible(not self._modes)
        self._splitter.setVisible(bool(self._modes))
        self.add_button.setEnabled(self.unit is not None)
        self.add_button.setIcon(icon("plus"))
        self.delete_button.setIcon(icon("trash-can-outline"))
        self._enable_delete()

    def _choose_unit(self, index: int) -> None:
        self.document.select([self.unit_chooser.itemData(index)])

    def _add_mode(self) -> None:
        project = self.document.project
        self.document.apply(
            "Add mode", editing.add_rows(project, _MODES, [editing.new_row(project, _MODES, unit=self.unit)])
        )
        self.yields.setFocus()
        self.yields.setCurrentIndex(self.yields.model().index(0, len(self._modes) - 1))

    def _delete_modes(self) -> None:
        columns = {index.column() for index in self.yields.selectedIndexes()}
        edits.delete(self.document, [self._modes[column].id for column in sorted(columns)])

    def _enable_delete(self) -> None:
        self.delete_button.setEnabled(self.yields.selectionModel().hasSelection())
