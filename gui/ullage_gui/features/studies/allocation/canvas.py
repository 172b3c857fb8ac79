"""The superstructure in a scrolling area, whose names of units and blocks stay in view."""

from PySide6.QtCore import QPoint, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter

from ullage_gui.base.theme import theme
from ullage_gui.features.charts.diagram_view import DiagramView
from ullage_gui.features.studies.allocation.diagram import Diagram
from ullage_gui.features.studies.allocation.grid import HEADER, LABELS, Cell
from ullage_gui.features.studies.allocation.wording import block_text, cell_text

_STEPS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}


class Canvas(DiagramView):
    picked = Signal(object)
    """The ids of the rows that the user has clicked on."""
    activated = Signal()
    """The chosen cell was double-clicked, or Space was pressed on it."""

    def __init__(self) -> None:
        super().__init__()
        self.diagram: Diagram | None = None
        self.chosen: Cell | None = None
        self.selection: tuple[str, ...] = ()
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def show_diagram(self, diagram: Diagram | None) -> None:
        self.diagram, chosen = diagram, self.chosen
        if not (
            diagram and chosen and chosen.block < len(diagram.blocks) and chosen.unit in diagram.grid.row_of
        ):
            self.chosen = None
        self.arrange()

    def place_of(self, cell: Cell) -> QPoint:
        assert self.diagram
        return self.to_viewport(self.diagram.grid.centre(cell))

    def tip_at(self, point: QPoint) -> str:
        block, unit = self._hit(point)
        if self.diagram is None or block is None:
            return self.diagram.inputs.name(unit) if self.diagram and unit else ""
        return block_text(self.diagram, block) if unit is None else cell_text(self.diagram, Cell(block, unit))

    def lay_out(self, room: QSizeF) -> QSizeF:
        if self.diagram is None:
            return QSizeF(0, 0)
        self.diagram.grid.stretch_to(room)
        return self.diagram.size

    def paint_diagram(self, painter: QPainter, seen: QRectF) -> None:
        diagram = self.diagram
        if diagram is None:
            return
        width = diagram.grid.column_width
        first, last = int(seen.left() // width) - 1, int((seen.right() - LABELS) // width) + 2
        diagram.paint_body(painter, range(max(first, 0), min(last, len(diagram.blocks))), self.chosen)
        painter.translate(seen.left(), 0)
        diagram.paint_units(painter, self.selection)
        painter.translate(-seen.left(), seen.top())
        diagram.paint_blocks(painter)
        painter.fillRect(QRectF(seen.left(), 0, LABELS, HEADER), QColor(theme().window))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        block, unit = self._hit(event.position().toPoint())
        self.chosen = None if block is None or unit is None else Cell(block, unit)
        tasks = self.diagram.blocks[block].task_ids if self.diagram and block is not None else ()
        self.picked.emit((unit,) if unit else tasks)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self.activated.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key == Qt.Key.Key_Space:
            self.activated.emit()
        elif self.diagram and key in _STEPS:
            self.chosen = self.diagram.grid.step(self.chosen, *_STEPS[key])
            self._reveal(self.diagram.grid.box(self.chosen))
            self.picked.emit((self.chosen.unit,))
        else:
            super().keyPressEvent(event)

    def _hit(self, point: QPoint) -> tuple[int | None, str | None]:
        if self.diagram is None:
            return None, None
        grid, at = self.diagram.grid, self.to_diagram(point)
        return (
            grid.block_at(at.x()) if point.x() >= LABELS * self.scale else None,
            grid.unit_at(at.y()) if point.y() >= HEADER * self.scale else None,
        )

    def _reveal(self, box: QRectF) -> None:
        seen = self.seen
        left = min(max(seen.left(), box.right() - seen.width()), box.left() - LABELS)
        top = min(max(seen.top(), box.bottom() - seen.height()), box.top() - HEADER)
        self.scroll_to(QPointF(left, top))
