"""The Streams tab: a cascade's numbers on one sheet, or, before there is one, a way to draw it."""

import re

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QFormLayout, QLineEdit, QPushButton, QStackedLayout, QVBoxLayout, QWidget

from ullage_gui.base.document import Document
from ullage_gui.base.grids.cells import Texts
from ullage_gui.base.grids.input_grid import InputGrid, InputPage
from ullage_gui.base.page import empty_notice, plain_label
from ullage_gui.features.studies.cascade.model import LABELS, SheetModel
from ullage_gui.features.studies.cascade.sheet import Sheet
from ullage_gui.features.studies.cascade.template import draw_cascade

_HELP = (
    "Each stream from its arrival to its product tank. Type or paste from a spreadsheet. Liftings are "
    "under Data; click a unit's row to set its opening mode and changeover cost in the inspector."
)


class QuickStart(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.units = QLineEdit(placeholderText="Extractor, Dewaxer, Finisher")
        self.streams = QLineEdit(placeholderText="Light, Medium, Heavy")
        self.button = QPushButton("Draw the cascade")
        box = QWidget()
        box.setFixedWidth(460)
        form = QFormLayout(box)
        intro = "Name the units and the streams, with commas between, to have their tanks and lines drawn."
        form.addRow(plain_label(f"{intro} You can also draw them yourself on the flowsheet.", wrap=True))
        form.addRow("Units, in order", self.units)
        form.addRow("Streams", self.streams)
        form.addRow("", self.button)
        QVBoxLayout(self).addWidget(box, alignment=Qt.AlignmentFlag.AlignCenter)
        self.button.clicked.connect(self._draw)
        self.units.returnPressed.connect(self.streams.setFocus)
        self.streams.returnPressed.connect(self._draw)

    def _draw(self) -> None:
        units, streams = (
            [name.strip() for name in re.split(r"[,;\t\n]", editor.text()) if name.strip()]
            for editor in (self.units, self.streams)
        )
        self._document.edit("Draw a cascade", lambda project: draw_cascade(project, units, streams))


class _SheetGrid(InputGrid):
    def __init__(self, sheet: SheetModel) -> None:
        super().__init__(sheet.document)
        self._sheet = sheet
        self.setModel(sheet)
        self.verticalHeader().hide()

    def write(self, texts: Texts, undo_text: str) -> bool:
        """Labels that were copied along with the numbers are passed over, as are empty cells."""
        numbers = {cell: text for cell, text in texts.items() if text.strip() and cell[1] >= len(LABELS)}
        return self._sheet.write(numbers, undo_text)

    def clear_cells(self) -> None:
        self.document.refused.emit("Every cell of this sheet needs a number. Type a new one over it.")


class StreamsPage(InputPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.model = SheetModel(document, self)
        self.grid = _SheetGrid(self.model)
        self.grids = [self.grid]
        self.quick_start = QuickStart(document)
        self.notice = empty_notice()
        self._sheet_view = QWidget()
        column = QVBoxLayout(self._sheet_view)
        column.setContentsMargins(8, 6, 0, 0)
        column.addWidget(plain_label(_HELP, faint=True, wrap=True))
        column.addWidget(self.grid, 1)
        self._stack = QStackedLayout(self)
        for view in (self._sheet_view, self.quick_start, self.notice):
            self._stack.addWidget(view)
        self.model.modelReset.connect(self.grid.fit_columns)
        self.grid.selectionModel().selectionChanged.connect(self._select)

    def refresh(self) -> None:
        study = self.document.study
        if study is None or study.kind != "cascade":
            return
        sheet = Sheet(self.document.project, study.id)
        self.model.show_sheet(sheet)
        if sheet.headings:
            self._stack.setCurrentWidget(self._sheet_view)
        elif not self.document.project.plant.continuous_units:
            self._stack.setCurrentWidget(self.quick_start)
        else:
            self.notice.setText(f"The streams cannot be followed yet. {sheet.drawing.faults[0].message}")
            self._stack.setCurrentWidget(self.notice)

    def _select(self) -> None:
        index = next(iter(self.grid.selectedIndexes()), QModelIndex())
        if cell := self.model.cell(index.siblingAtColumn(max(index.column(), len(LABELS)))):
            self.document.select([cell.about])
