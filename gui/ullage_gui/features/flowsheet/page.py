"""The Flowsheet tab: palette, canvas and time bar."""

from collections.abc import Sequence
from functools import partial
from itertools import zip_longest

from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from ullage.plant.problems import Problem
from ullage.solving.study import PaletteEntry
from ullage_gui.base.document import Document
from ullage_gui.base.picture import Picture
from ullage_gui.base.tabs import (
    COPY,
    CUT,
    DELETE,
    DUPLICATE,
    FIT,
    PASTE,
    RENAME,
    SELECT_ALL,
    ZOOM_IN,
    ZOOM_OUT,
    Served,
    TabPage,
)
from ullage_gui.base.theme import theme
from ullage_gui.features.flowsheet import edits
from ullage_gui.features.flowsheet.commands import ALIGN_COLUMN, ALIGN_ROW, DISTRIBUTE, JOIN, LAY_OUT
from ullage_gui.features.flowsheet.overlay import Overlay, overlay_of
from ullage_gui.features.flowsheet.palette import Palette
from ullage_gui.features.flowsheet.picture import flowsheet_picture
from ullage_gui.features.flowsheet.time_bar import TimeBar
from ullage_gui.features.flowsheet.view import FlowsheetView


class _NameEditor(QLineEdit):
    """Renames equipment where its name is written."""

    def __init__(self, document: Document, view: QWidget) -> None:
        super().__init__(view)
        self.document, self._view = document, view
        self._id: str | None = None
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.editingFinished.connect(self._finish)
        self.hide()

    def start(self, id: str, centre: QPoint) -> None:
        self._id = id
        self.setText(self.document.project.name(id))
        self.setGeometry(centre.x() - 80, centre.y() - 13, 160, 26)
        self.show()
        self.selectAll()
        self.setFocus()

    def _finish(self) -> None:
        id, self._id = self._id, None
        if self.hasFocus():
            self._view.setFocus()
        self.hide()
        if id and id in self.document.project.rows:
            self.document.set_fields(id, name=self.text().strip())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._id = None
            self._finish()
        else:
            super().keyPressEvent(event)


class FlowsheetPage(TabPage):
    shows_results = False

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.view = FlowsheetView(document)
        self.equipment_palette = Palette()
        self.time_bar = TimeBar(document)
        self._name_editor = _NameEditor(document, self.view)
        self._problems: Sequence[Problem] = ()
        self._fit_next = True
        self._overlay = Overlay()
        self._overlay_basis: tuple[object, ...] = ()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(0)
        grid.addWidget(self.equipment_palette, 0, 0, 2, 1)
        grid.addWidget(self.view, 0, 1)
        grid.addWidget(self.time_bar, 1, 1)
        self.equipment_palette.dropped.connect(self.add)
        self.view.rename_requested.connect(self._rename)
        self.time_bar.show_plan.toggled.connect(self.invalidate)
        document.selection_changed.connect(self.invalidate)
        document.cursor_changed.connect(self.invalidate)
        document.opened.connect(self._fit_when_shown)
        document.changed.connect(self._notice_first_equipment)

    def _fit_when_shown(self) -> None:
        self._fit_next = True

    def _notice_first_equipment(self) -> None:
        """A plant that was made on another tab, by an import or a template, is first seen whole."""
        self._fit_next |= not self.isVisible() and not self.view.drawing.floor.places

    def mark_problems(self, problems: Sequence[Problem]) -> None:
        self._problems = problems
        self.invalidate()

    def refresh(self) -> None:
        document, kind, result = self.document, self.document.kind, self.document.result
        current = result is not None and document.project.is_current(result)
        shown = result if current and self.time_bar.show_plan.isChecked() else None
        flows = shown.report.line_flows if shown else {}
        troubles, tips = {}, {id: document.project.measures.quantity(flow) for id, flow in flows.items()}
        for problem in reversed(self._problems):
            for id in problem.about[:1]:
                troubles[id], tips[id] = theme().error if problem.blocks else theme().warning, problem.message
        self.equipment_palette.offer(kind.palette if kind else ())
        self.time_bar.refresh(current)
        self.view.tips, self.view.notice = tips, kind.first_steps if kind else ""
        project = document.project
        basis = (project.plant, project.measures, project.studies, shown and shown.report, document.cursor)
        if any(new is not old for new, old in zip_longest(basis, self._overlay_basis)):
            self._overlay_basis, self._overlay = basis, overlay_of(project, shown, document.cursor)
        if self._fit_next:
            # From afar, so that no detail is made for a view that is about to change.
            self.view.drawing.look_at(QRectF(), 0.0)
        self.view.drawing.show_project(project, self._overlay, document.selection, troubles)
        self.view.viewport().update()
        if self._fit_next:
            self._fit_next = False
            self.view.fit()

    def serves(self) -> Served:
        document = self.document
        return {
            CUT: self._cut,
            COPY: partial(edits.copy, document),
            PASTE: self._paste,
            DUPLICATE: self._duplicate,
            RENAME: self._rename,
            DELETE: self._delete,
            SELECT_ALL: lambda: document.select(document.project.plant.equipment),
            ZOOM_IN: partial(self.view.zoom_by, 1.25),
            ZOOM_OUT: partial(self.view.zoom_by, 0.8),
            FIT: self.view.fit,
            JOIN: partial(edits.join, document),
            ALIGN_COLUMN: partial(edits.align, document, 0),
            ALIGN_ROW: partial(edits.align, document, 1),
            DISTRIBUTE: partial(edits.distribute, document),
            LAY_OUT: self._lay_out,
        }

    def picture(self) -> Picture:
        project, result = self.document.project, self.document.result
        return flowsheet_picture(project, result if result and project.is_current(result) else None)

    def add(self, entry: PaletteEntry, on_screen: QPoint | None = None) -> None:
        canvas = self.view.viewport()
        at = canvas.rect().center() if on_screen is None else canvas.mapFromGlobal(on_screen)
        if not canvas.rect().contains(at):
            return
        place = self.view.mapToScene(at).x(), self.view.mapToScene(at).y()
        self.view.zoom_by(1.0)
        edits.add_equipment(
            self.document, entry, place if on_screen else edits.free_place(self.document.project, place)
        )
        self._follow_selection()

    def _follow_selection(self) -> None:
        self.view.bring_into_view(list(self.document.selection))
        self.view.setFocus()

    def _rename(self) -> None:
        if ids := [id for id in self.document.selection if id in self.document.project.plant.equipment]:
            self.view.bring_into_view(ids[:1])
            self._name_editor.start(
                ids[0], self.view.mapFromScene(self.view.drawing.centre(ids[0]) + QPointF(0, 43))
            )

    def _cut(self) -> None:
        edits.copy(self.document)
        self._delete()

    def _paste(self) -> None:
        edits.paste(self.document)
        self._follow_selection()

    def _duplicate(self) -> None:
        edits.duplicate(self.document)
        self._follow_selection()

    def _delete(self) -> None:
        floor = self.view.drawing.floor
        edits.delete(
            self.document,
            [id for id in self.document.selection if id in floor.places or id in floor.lines],
        )

    def _lay_out(self) -> None:
        edits.lay_out_all(self.document)
        self.view.fit()
