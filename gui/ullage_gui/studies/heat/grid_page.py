"""The Grid diagram tab: the matches of the result on show, which can be forbidden or required from here."""

from functools import partial
from typing import TYPE_CHECKING, Literal

from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QFrame, QMenu, QToolTip, QVBoxLayout

from ullage.project import editing
from ullage.project.project import TableAddress
from ullage.solving.result import Result
from ullage.studies.heat.data import HeatStudy, MatchRule
from ullage_gui.charts.summary import Summary, empty_text
from ullage_gui.document import Document
from ullage_gui.page import Page, caption, empty_notice, tooltip
from ullage_gui.studies.heat.grid_drawing import GridDrawing
from ullage_gui.theme import theme

if TYPE_CHECKING:
    from ullage.studies.heat.grid import Exchanger

_ZOOM_STEP, _SMALLEST, _LARGEST = 1.2, 0.08, 3.0


class GridPage(Page):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.summary, self.notice, self.view = Summary(), empty_notice(), GridView(document)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.summary)
        column.addWidget(self.notice, 1)
        column.addWidget(self.view, 1)

    def refresh(self) -> None:
        result = self.document.result
        drawn = result is not None and result.plan is not None and result.kind.name == "heat"
        self.summary.refresh(self.document)
        self.notice.setText(empty_text(self.document))
        self.notice.setVisible(not drawn)
        self.view.setVisible(drawn)
        self.view.show_result(result if drawn else None)

    def fit(self) -> None:
        self.view.fit()

    def zoom_in(self) -> None:
        self.view.zoom(self.view.scale * _ZOOM_STEP)

    def zoom_out(self) -> None:
        self.view.zoom(self.view.scale / _ZOOM_STEP)


class GridView(QAbstractScrollArea):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.drawing: GridDrawing | None = None
        self.scale = 1.0
        self._result: Result | None = None
        self.setFrameShape(QFrame.Shape.NoFrame)
        document.selection_changed.connect(self.viewport().update)

    def show_result(self, result: Result | None) -> None:
        # A running search reports ten times a second, mostly with the same plan.
        if not (result and self._result and result.plan is self._result.plan):
            self._result = result
            self._arrange()

    def zoom(self, scale: float) -> None:
        self.scale = min(max(scale, _SMALLEST), _LARGEST)
        self._arrange()

    def fit(self) -> None:
        if self._result:
            size, room = GridDrawing(self._result).size, self.maximumViewportSize()
            self.zoom(min(room.width() / size.width(), room.height() / size.height(), 1.0))

    def position_of(self, exchanger: "Exchanger") -> QPoint:
        """Where a match meets its first stream, in the viewport."""
        assert self.drawing is not None
        return (self.drawing.centres(exchanger)[0] * self.scale - self._scrolled()).toPoint()

    def _arrange(self) -> None:
        room = self.viewport().size()
        self.drawing = GridDrawing(self._result, room.width() / self.scale - 1) if self._result else None
        if self.drawing:
            size = self.drawing.size * self.scale
            bars = self.horizontalScrollBar(), self.verticalScrollBar()
            for bar, needed, shown in zip(
                bars, (size.width(), size.height()), (room.width(), room.height()), strict=True
            ):
                bar.setRange(0, max(int(needed) - shown, 0))
                bar.setPageStep(shown)
                bar.setSingleStep(20)
        self.viewport().update()

    def _scrolled(self) -> QPointF:
        return QPointF(self.horizontalScrollBar().value(), self.verticalScrollBar().value())

    def _in_drawing(self, point: QPoint) -> QPointF:
        return (QPointF(point) + self._scrolled()) / self.scale

    def _exchanger_at(self, point: QPoint) -> "Exchanger | None":
        if self.drawing is None or point.x() < self.drawing.name_width * self.scale:
            return None
        return self.drawing.exchanger_at(self._in_drawing(point))

    def tip_at(self, point: QPoint) -> str:
        if self.drawing is None:
            return ""
        quantity = self.drawing.measures.quantity
        if match := self._exchanger_at(point):
            duty, whole = (
                match.duty,
                sum(each.duty for each in self.drawing.grid.exchangers if each.number == match.number),
            )
            share = f" here, {quantity(whole, '{power}')} in all" if whole > duty else ""
            return f"Match {match.number}: {match.hot.name} → {match.cold.name}\n{quantity(duty, '{power}')}{share}"
        if stream := self.drawing.stream_at(self._in_drawing(point)):
            start, end = (
                quantity(each or 0.0, "{temperature}")
                for each in (stream.supply_temperature, stream.target_temperature)
            )
            return f"{stream.name}\n{start} → {end}, {quantity(stream.load, '{power}')}"
        return ""

    def set_rule(self, hot: str, cold: str, rule: Literal["forbid", "require"]) -> None:
        """Replace whatever rule the pair has."""
        document, study = self.document, self.document.study
        if isinstance(study, HeatStudy):
            others = [each for each in study.match_rules if (each.hot, each.cold) != (hot, cold)]
            rules, address = (
                [*others, MatchRule(hot=hot, cold=cold, rule=rule)],
                TableAddress("match_rules", study.id),
            )
            document.apply(f"{rule.capitalize()} match", editing.with_table(document.project, address, rules))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            painter.fillRect(event.rect(), QColor(theme().paper))
            if self.drawing:
                painter.translate(-self._scrolled())
                painter.scale(self.scale, self.scale)
                self.drawing.paint(painter, self.document.selection, self._scrolled().x() / self.scale)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.zoom(self.scale * _ZOOM_STEP ** (event.angleDelta().y() / 120))
        else:
            super().wheelEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if match := self._exchanger_at(point):
            self.document.select([match.hot.id, match.cold.id])
        elif self.drawing:
            stream = self.drawing.stream_at(self._in_drawing(point))
            self.document.select([stream.id] if stream else [])

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        match = self._exchanger_at(event.pos())
        if match is None:
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        listed = {match.hot.id, match.cold.id} <= self.document.project.rows.keys()
        for rule in ("forbid", "require"):
            action = menu.addAction(caption(f"{rule.capitalize()} {match.hot.name} → {match.cold.name}"))
            action.triggered.connect(partial(self._rule_chosen, match, rule))
            action.setEnabled(listed)
        menu.popup(event.globalPos())

    def _rule_chosen(self, match: "Exchanger", rule: Literal["forbid", "require"], *_: object) -> None:
        self.set_rule(match.hot.id, match.cold.id, rule)

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), tooltip(self.tip_at(event.pos())), self)
            return True
        return super().viewportEvent(event)
