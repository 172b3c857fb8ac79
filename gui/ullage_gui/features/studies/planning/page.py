"""The Submodels tab: each conversion unit's yield table, and the qualities of its products."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QMenu,
    QPushButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from ullage.plant.conversion import YieldShift
from ullage.plant.modes import Mode
from ullage.project import editing
from ullage.project.model import TableAddress
from ullage.studies.planning.drawing.submodels import conversion_units
from ullage_gui.base.document import Document
from ullage_gui.base.grids.input_grid import InputPage
from ullage_gui.base.grids.matrix import Matrix, under_help
from ullage_gui.base.page import ROW_ID, SideList, caption, empty_notice, lay_out_list_page, plain_label
from ullage_gui.base.theme import icon
from ullage_gui.features.flowsheet import edits
from ullage_gui.features.studies.planning.quality_sheet import QualitySheet
from ullage_gui.features.studies.planning.yield_sheet import YieldSheet

_MODES = TableAddress("modes")
_YIELDS_HELP = (
    "Name each feed and product, and where it comes from or goes. Under each mode, type how much of it goes with one "
    "unit of feed: 0.85, or 85%. A shift is what each step of a property of the feed above its base adds to that."
)
_QUALITIES_HELP = 'The qualities of the products: a number, or a rule such as "feed" or "0.1 × feed + 2".'
_NO_PROPERTIES = "To give the products qualities, list the properties under Data."


class SubmodelsPage(InputPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.unit: str | None = None
        self._sheet: YieldSheet | None = None
        self.list = SideList()
        self.list.setFixedWidth(130)
        self.list.setAccessibleName("Conversion units")
        self.add_mode, self.add_shift, self.delete_button = map(
            QPushButton, ("Add mode", "Add shift", "Delete column")
        )
        self.add_shift.setMenu(QMenu(self.add_shift))
        self.add_shift.setToolTip(
            "Let the yields of the mode under the cursor follow a property of its feed."
        )
        self.yields, self.qualities = (
            Matrix(document, "Change yields"),
            Matrix(document, "Change product quality"),
        )
        self.grids = (self.yields, self.qualities)
        self.scope = QComboBox()
        self.scope.setAccessibleName("The modes for which the qualities hold")
        self.scope.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._notice = empty_notice(
            "A reformer, a cracker or a hydrotreater turns feeds into products by its yield table.\n"
            "Drag a Unit onto the flowsheet, and fill in its table here."
        )
        self._helps = [plain_label(faint=True, wrap=True) for _ in self.grids]
        self._arrange()
        self.list.currentItemChanged.connect(
            lambda item: document.select([item.data(ROW_ID)] if item else [])
        )
        self.add_mode.clicked.connect(self._add_mode)
        self.delete_button.clicked.connect(self._delete_column)
        self.scope.activated.connect(self.invalidate)
        self.yields.selectionModel().currentChanged.connect(self._enable)
        document.selection_changed.connect(self.invalidate)

    def _arrange(self) -> None:
        lower, heading = QWidget(), QHBoxLayout()
        heading.addWidget(self._helps[1], 1)
        heading.addWidget(self.scope)
        stack = QVBoxLayout(lower)
        stack.setContentsMargins(0, 0, 0, 0)
        stack.addLayout(heading)
        stack.addWidget(self.qualities, 1)
        self._splitter = QSplitter(Qt.Orientation.Vertical)
        self._splitter.addWidget(under_help(self._helps[0], self.yields))
        self._splitter.addWidget(lower)
        self._splitter.setSizes([700, 300])
        buttons = (self.add_mode, self.add_shift, self.delete_button)
        lay_out_list_page(self, buttons, self.list, self._splitter, self._notice)

    def refresh(self) -> None:
        document, plant = self.document, self.document.project.plant
        converting = conversion_units(plant)
        units = {
            each.id: each.name
            for each in plant.continuous_units
            if each.id in converting or (each.planned_as is None and not plant.cuts)
        }
        self.unit = next((id for id in (*document.selection, self.unit, *units) if id in units), None)
        self.list.show_rows(units, self.unit)
        modes = [mode for mode in plant.modes if self.unit and mode.unit == self.unit]
        self._sheet = YieldSheet(document.cells(), self.unit) if self.unit and modes else None
        self._offer_scopes(modes)
        self.yields.show_sheet(self._sheet)
        has_qualities = self.unit and modes and plant.properties
        scope = self.scope.currentData()
        self.qualities.show_sheet(
            QualitySheet(document.cells(), self.unit or "", scope) if has_qualities else None
        )
        self._helps[0].setText(
            _YIELDS_HELP if modes else "Add a mode: one way to run the unit, with its feed and yields."
        )
        self._helps[1].setText(_QUALITIES_HELP if plant.properties else _NO_PROPERTIES)
        self._notice.setVisible(not units)
        for widget in (self.list, self._splitter):
            widget.setVisible(bool(units))
        self.add_shift.menu().clear()
        for each in plant.properties:
            self.add_shift.menu().addAction(caption(each.name), partial(self._add_shift, each.id))
        for button, name in (
            (self.add_mode, "plus"),
            (self.add_shift, "delta"),
            (self.delete_button, "trash-can-outline"),
        ):
            button.setIcon(icon(name))
        self._enable()

    def _offer_scopes(self, modes: list[Mode]) -> None:
        chosen = self.scope.currentData()
        self.scope.clear()
        self.scope.addItem("In all modes", None)
        own = {row.mode for row in self.document.project.plant.product_qualities}
        for mode in modes:
            self.scope.addItem(f"In {mode.name}" + " (has its own)" * (mode.id in own), mode.id)
        self.scope.setCurrentIndex(max(self.scope.findData(chosen), 0) if chosen else 0)
        self.scope.setVisible(len(modes) > 1 or any(mode.id in own for mode in modes))

    def _column(self) -> Mode | YieldShift | None:
        return self._sheet.owner(self.yields.currentIndex().column()) if self._sheet else None

    def _enable(self) -> None:
        self.add_mode.setEnabled(self.unit is not None)
        self.add_shift.setEnabled(self._sheet is not None and bool(self.document.project.plant.properties))
        self.delete_button.setEnabled(self._column() is not None)

    def _add_mode(self) -> None:
        """It starts with the feed of the one before."""
        project, unit = self.document.project, self.unit or ""
        others = [mode for mode in project.plant.modes if mode.unit == unit]
        name = editing.free_name("Mode", {mode.name for mode in others})
        mode = Mode(name=name, unit=unit, any_rate=True, consumes=others[-1].consumes if others else {})
        project = editing.set_fields(
            editing.add_rows(project, _MODES, [mode]), {unit: {"planned_as": "conversion"}}
        )
        self.document.apply("Add mode", project)
        self._turn_to(mode.id)

    def _add_shift(self, property: str) -> None:
        if self._sheet:
            owner = self._column() or self._sheet.owners[0]
            shift = YieldShift(
                unit=self.unit, mode=owner.id if isinstance(owner, Mode) else owner.mode, property=property
            )
            self.document.apply(
                "Add shift", editing.add_rows(self.document.project, TableAddress("yield_shifts"), [shift])
            )
            self._turn_to(shift.id)

    def _delete_column(self) -> None:
        if owner := self._column():
            edits.delete(self.document, [owner.id])

    def _turn_to(self, id: str) -> None:
        self.refresh()
        if self._sheet:
            columns = range(len(self._sheet.column_titles))
            column = next(at for at in columns if (owner := self._sheet.owner(at)) and owner.id == id)
            self.yields.setCurrentIndex(self.yields.model().index(0, column))
            self.yields.setFocus()
