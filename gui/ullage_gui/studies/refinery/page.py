"""The Superstructure tab: what belongs to the schedule, what to the plan, and the prices between them."""

from PySide6.QtCore import QEvent, QPointF
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QTransform
from PySide6.QtWidgets import QFrame, QScrollArea, QToolTip, QVBoxLayout, QWidget

from ullage_gui.charts.summary import Summary, empty_text
from ullage_gui.document import Document
from ullage_gui.page import Page, empty_notice, tooltip
from ullage_gui.studies.refinery.diagram import Diagram
from ullage_gui.studies.refinery.structure import structure_of
from ullage_gui.theme import theme

_SMALLEST, _LARGEST = 0.75, 1.4


class SuperstructurePage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.summary, self.notice, self.canvas = Summary(document), empty_notice(), Canvas(document)
        self._area = QScrollArea()
        self._area.setWidgetResizable(True)
        self._area.setFrameShape(QFrame.Shape.NoFrame)
        self._area.setWidget(self.canvas)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.summary)
        column.addWidget(self.notice, 1)
        column.addWidget(self._area, 1)

    def refresh(self) -> None:
        """After an edit the drawing is shown as it now stands, without the figures of the older result."""
        document, inputs, result = self.document, self.document.inputs, self.document.result
        self.summary.refresh()
        self.notice.setText(empty_text(document))
        drawn = inputs is not None and inputs.study.kind == "refinery" and bool(inputs.plant.equipment)
        self.notice.setVisible(not drawn)
        self._area.setVisible(drawn)
        if inputs and drawn:
            current = result if result and document.project.is_current(result) else None
            self.canvas.show_diagram(Diagram(structure_of(inputs, current)))


class Canvas(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.diagram: Diagram | None = None
        document.selection_changed.connect(self.update)

    def show_diagram(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self.setMinimumSize((diagram.size * _SMALLEST).toSize())
        self.update()

    def placing(self) -> QTransform:
        """From the diagram to the widget, in whose middle it stands as large as it fits."""
        if self.diagram is None:
            return QTransform()
        size = self.diagram.size
        scale = min((self.width() - 12) / size.width(), (self.height() - 12) / size.height(), _LARGEST)
        left, top = (self.width() - scale * size.width()) / 2, (self.height() - scale * size.height()) / 2
        return QTransform().translate(left, top).scale(scale, scale)

    def _id_at(self, point: QPointF) -> str | None:
        return self.diagram.id_at(self.placing().inverted()[0].map(point)) if self.diagram else None

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme().paper))
            if self.diagram:
                painter.setTransform(self.placing())
                self.diagram.paint(painter, self.document.selection)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        id = self._id_at(event.position())
        self.document.select([id] if id else [])

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self.diagram:
            id = self._id_at(QPointF(event.pos()))
            QToolTip.showText(
                event.globalPos(), tooltip(self.diagram.structure.inputs.name(id) if id else ""), self
            )
            return True
        return super().event(event)
