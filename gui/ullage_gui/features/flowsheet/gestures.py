"""What a drag on the flowsheet does. Each gesture lives from a press to its release."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsPathItem

from ullage.plant.connections import refusal
from ullage.plant.layout import Position, snap
from ullage.plant.line import Line
from ullage.project import editing
from ullage_gui.base.document import Document
from ullage_gui.base.theme import faded, theme
from ullage_gui.features.flowsheet.scene import FlowsheetScene


class Gesture:
    hint = ""
    """Shown beside the pointer."""

    def __init__(self, document: Document, scene: FlowsheetScene, start: QPointF) -> None:
        self.document, self.scene, self.start = document, scene, start
        self.sketch = QGraphicsPathItem()
        self.sketch.setZValue(5)
        scene.addItem(self.sketch)

    def drag(self, point: QPointF) -> None:
        raise NotImplementedError

    def finish(self, point: QPointF) -> None:
        self.cancel()

    def cancel(self) -> None:
        self.scene.removeItem(self.sketch)


class Moving(Gesture):
    def _places(self, point: QPointF) -> dict[str, Position]:
        layout, shift = self.document.project.layout, point - self.start
        moved = (id for id in self.document.selection if id in layout)
        return {id: (snap(layout[id][0] + shift.x()), snap(layout[id][1] + shift.y())) for id in moved}

    def drag(self, point: QPointF) -> None:
        self.scene.place(self._places(point), final=False)

    def finish(self, point: QPointF) -> None:
        self.cancel()
        self.document.apply("Move", editing.move(self.document.project, self._places(point)))

    def cancel(self) -> None:
        super().cancel()
        layout = self.document.project.layout
        self.scene.place({id: layout[id] for id in self.scene.floor.places if id in layout}, final=True)


class Banding(Gesture):
    def __init__(self, document: Document, scene: FlowsheetScene, start: QPointF) -> None:
        super().__init__(document, scene, start)
        self._kept = document.selection
        self.sketch.setPen(QPen(QColor(theme().accent), 0))
        self.sketch.setBrush(faded(theme().accent, 0.1))

    def drag(self, point: QPointF) -> None:
        area = QRectF(self.start, point).normalized()
        outline = QPainterPath()
        outline.addRect(area)
        self.sketch.setPath(outline)
        self.document.select([*self._kept, *self.scene.nodes_in(area)])


class Connecting(Gesture):
    """Draws a line from an outlet, or backwards from an inlet."""

    def __init__(
        self, document: Document, scene: FlowsheetScene, start: QPointF, anchor: str, backwards: bool
    ) -> None:
        super().__init__(document, scene, start)
        self._anchor, self._backwards = anchor, backwards

    def _line(self, point: QPointF) -> Line | None:
        other = self.scene.node_at(point, margin=12)
        if other is None or (other == self._anchor and (point - self.start).manhattanLength() < 30):
            return None
        return (
            Line(source=other, target=self._anchor)
            if self._backwards
            else Line(source=self._anchor, target=other)
        )

    def drag(self, point: QPointF) -> None:
        line = self._line(point)
        self.hint = (refusal(self.document.project.plant, line) or "") if line else ""
        shade = theme().error if self.hint else theme().accent
        style = Qt.PenStyle.SolidLine if line and not self.hint else Qt.PenStyle.DashLine
        path, middle = QPainterPath(self.start), (self.start.x() + point.x()) / 2
        for corner in (QPointF(middle, self.start.y()), QPointF(middle, point.y()), point):
            path.lineTo(corner)
        self.sketch.setPath(path)
        self.sketch.setPen(QPen(QColor(shade), 2, style))

    def finish(self, point: QPointF) -> None:
        self.cancel()
        if line := self._line(point):
            self.document.edit("Draw line", lambda project: editing.add_line(project, line))
