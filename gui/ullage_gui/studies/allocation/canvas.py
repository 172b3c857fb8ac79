"""The superstructure in a scrolling area, whose names of units and blocks stay in view."""

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractScrollArea, QToolTip

from ullage_gui.page import tooltip
from ullage_gui.studies.allocation.diagram import Diagram
from ullage_gui.studies.allocation.grid import HEADER, LABELS, Cell
from ullage_gui.studies.allocation.wording import block_text, cell_text
from ullage_gui.theme import theme

_STEPS = {Qt.Key.Key_Left: (-1, 0), Qt.Key.Key_Right: (1, 0), Qt.Key.Key_Up: (0, -1), Qt.Key.Key_Down: (0, 1)}


class Canvas(QAbstractScrollArea):
    picked = Signal(object)
    """The ids of the rows that the user has clicked on."""
    activated = Signal()
    """The chosen cell was double-clicked, or Space was pressed on it."""

    def __init__(self) -> None:
        super().__init__()
        self.diagram: Diagram | None = None
        self.chosen: Cell | None = None
        self.selection: tuple[str, ...] = ()
        self.setFrameShape(QAbstractScrollArea.Shape.NoFrame)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for bar in (self.horizontalScrollBar(), self.verticalScrollBar()):
            bar.setSingleStep(20)

    def show_diagram(self, diagram: Diagram | None) -> None:
        self.diagram, chosen = diagram, self.chosen
        if not (
            diagram and chosen and chosen.block < len(diagram.blocks) and chosen.unit in diagram.grid.row_of
        ):
            self.chosen = None
        self._stretch()
        self.viewport().update()

    def place_of(self, cell: Cell) -> QPoint:
        assert self.diagram
        return (self.diagram.grid.centre(cell) - self._scroll).toPoint()

    def text_at(self, point: QPointF) -> str:
        block, unit = self._hit(point)
        if self.diagram is None or block is None:
            return self.diagram.inputs.name(unit) if self.diagram and unit else ""
        return block_text(self.diagram, block) if unit is None else cell_text(self.diagram, Cell(block, unit))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(theme().paper))
            diagram, scroll = self.diagram, self._scroll
            if diagram is None:
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            width = diagram.grid.column_width
            first, last = int(scroll.x() // width) - 1, int((scroll.x() + self.width() - LABELS) // width) + 2
            painter.translate(-scroll)
            diagram.paint_body(painter, range(max(first, 0), min(last, len(diagram.blocks))), self.chosen)
            painter.translate(scroll.x(), 0)
            diagram.paint_units(painter, self.selection)
            painter.translate(-scroll.x(), scroll.y())
            diagram.paint_blocks(painter)
            painter.fillRect(QRectF(scroll.x(), 0, LABELS, HEADER), QColor(theme().window))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._stretch()

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), tooltip(self.text_at(QPointF(event.pos()))), self)
            return True
        return super().viewportEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        block, unit = self._hit(event.position())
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
            self._scroll_to(self.diagram.grid.box(self.chosen))
            self.picked.emit((self.chosen.unit,))
        else:
            super().keyPressEvent(event)

    @property
    def _scroll(self) -> QPointF:
        return QPointF(self.horizontalScrollBar().value(), self.verticalScrollBar().value())

    def _hit(self, point: QPointF) -> tuple[int | None, str | None]:
        if self.diagram is None:
            return None, None
        grid, at = self.diagram.grid, point + self._scroll
        return (
            grid.block_at(at.x()) if point.x() >= LABELS else None,
            grid.unit_at(at.y()) if point.y() >= HEADER else None,
        )

    def _scroll_to(self, box: QRectF) -> None:
        across, down, room = self.horizontalScrollBar(), self.verticalScrollBar(), self.viewport().size()
        across.setValue(int(min(max(across.value(), box.right() - room.width()), box.left() - LABELS)))
        down.setValue(int(min(max(down.value(), box.bottom() - room.height()), box.top() - HEADER)))

    def _stretch(self) -> None:
        if self.diagram:
            # By the whole area, not the viewport, or a scroll bar could come and go without end.
            margin = self.verticalScrollBar().sizeHint().width()
            self.diagram.grid.stretch_to(QSizeF(self.width() - margin, self.height()))
            size, room = self.diagram.size.toSize(), self.viewport().size()
            self.horizontalScrollBar().setRange(0, max(0, size.width() - room.width()))
            self.horizontalScrollBar().setPageStep(room.width())
            self.verticalScrollBar().setRange(0, max(0, size.height() - room.height()))
            self.verticalScrollBar().setPageStep(room.height())
