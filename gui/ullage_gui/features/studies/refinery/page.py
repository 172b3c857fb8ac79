"""The Superstructure tab: what belongs to the schedule, what to the plan, and the prices between them."""

from PySide6.QtCore import QPoint, QPointF, QRectF, QSizeF
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QVBoxLayout

from ullage_gui.base.document import Document
from ullage_gui.base.page import empty_notice
from ullage_gui.base.picture import Picture, picture_of_plan
from ullage_gui.base.summary import Summary, empty_text
from ullage_gui.base.tabs import Served, TabPage
from ullage_gui.features.charts.diagram_view import DiagramView
from ullage_gui.features.studies.refinery.diagram import Diagram, superstructure_picture
from ullage_gui.features.studies.refinery.structure import structure_of

_SMALLEST, _LARGEST = 0.75, 1.4


class SuperstructurePage(TabPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.summary, self.notice, self.canvas = Summary(document), empty_notice(), Canvas(document)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.summary)
        column.addWidget(self.notice, 1)
        column.addWidget(self.canvas, 1)

    def refresh(self) -> None:
        """After an edit the drawing is shown as it now stands, without the figures of the older result."""
        document, inputs, result = self.document, self.document.inputs, self.document.result
        self.summary.refresh()
        self.notice.setText(empty_text(document))
        drawn = inputs is not None and inputs.study.kind == "refinery" and bool(inputs.plant.equipment)
        self.notice.setVisible(not drawn)
        self.canvas.setVisible(drawn)
        if inputs and drawn:
            current = result if result and document.project.is_current(result) else None
            self.canvas.show_diagram(Diagram(structure_of(inputs, current)))

    def serves(self) -> Served:
        return self.canvas.serves()

    def picture(self) -> Picture | None:
        return picture_of_plan(superstructure_picture, self.document.result) or super().picture()


class Canvas(DiagramView):
    """The diagram stands in the middle, as large as it fits, until the user zooms."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.diagram: Diagram | None = None
        self.margin = QPointF()
        self._zoomed = False
        document.selection_changed.connect(self.viewport().update)

    def show_diagram(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self.arrange()

    def arrange(self) -> None:
        if self.diagram and not self._zoomed:
            size, room = self.diagram.size, self._room
            fitting = min(room.width() / size.width(), room.height() / size.height())
            self.scale = min(max(fitting, _SMALLEST), _LARGEST)
        super().arrange()

    def zoom(self, steps: float) -> None:
        self._zoomed = True
        super().zoom(steps)

    def fit(self) -> None:
        self._zoomed = False
        self.arrange()

    def lay_out(self, room: QSizeF) -> QSizeF:
        size = self.diagram.size if self.diagram else QSizeF(0, 0)
        spare = (room.expandedTo(size) - size) / 2
        self.margin = QPointF(spare.width(), spare.height())
        return size

    def paint_diagram(self, painter: QPainter, seen: QRectF) -> None:
        if self.diagram:
            painter.translate(self.margin)
            self.diagram.paint(painter, self.document.selection)

    def _id_at(self, point: QPoint) -> str | None:
        return self.diagram.id_at(self.to_diagram(point) - self.margin) if self.diagram else None

    def tip_at(self, point: QPoint) -> str:
        id = self._id_at(point)
        return self.diagram.structure.inputs.name(id) if id and self.diagram else ""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        id = self._id_at(event.position().toPoint())
        self.document.select([id] if id else [])
