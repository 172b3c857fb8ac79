"""The Grid diagram tab: the matches of the result on show, which can be forbidden or required from here."""

from functools import partial
from typing import TYPE_CHECKING, Literal

from PySide6.QtCore import QPoint, QRectF, QSizeF, Qt
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QMenu, QVBoxLayout

from ullage.project import editing
from ullage.project.model import TableAddress
from ullage.solving.result import Result
from ullage.studies.heat.data import HeatStudy, MatchRule
from ullage_gui.base.document import Document
from ullage_gui.base.page import caption, empty_notice
from ullage_gui.base.picture import Picture, picture_of_plan
from ullage_gui.base.summary import Summary, empty_text
from ullage_gui.base.tabs import Served, TabPage
from ullage_gui.features.charts.diagram_view import DiagramView
from ullage_gui.features.studies.heat.grid_drawing import GridDrawing, grid_picture

if TYPE_CHECKING:
    from ullage.studies.heat.report.grid import Exchanger


class GridPage(TabPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.summary, self.notice, self.view = Summary(document), empty_notice(), GridView(document)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.summary)
        column.addWidget(self.notice, 1)
        column.addWidget(self.view, 1)

    def refresh(self) -> None:
        result = self.document.result
        drawn = result is not None and result.plan is not None and result.kind.name == "heat"
        self.summary.refresh()
        self.notice.setText(empty_text(self.document))
        self.notice.setVisible(not drawn)
        self.view.setVisible(drawn)
        self.view.show_result(result if drawn else None)

    def serves(self) -> Served:
        return self.view.serves()

    def picture(self) -> Picture | None:
        return picture_of_plan(grid_picture, self.document.result) or super().picture()


class GridView(DiagramView):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.drawing: GridDrawing | None = None
        self._plan: object = None
        document.selection_changed.connect(self.viewport().update)
        document.opened.connect(self.reset)

    def show_result(self, result: Result | None) -> None:
        if (plan := result.plan if result else None) is not self._plan:
            self._plan, self.drawing = plan, GridDrawing(result) if result else None
            self.arrange()

    def lay_out(self, room: QSizeF) -> QSizeF:
        if self.drawing is None:
            return QSizeF(0, 0)
        self.drawing.stretch_to(room.width())
        return self.drawing.size

    def paint_diagram(self, painter: QPainter, seen: QRectF) -> None:
        if self.drawing:
            self.drawing.paint(painter, self.document.selection, seen)

    def position_of(self, exchanger: "Exchanger") -> QPoint:
        """Where a match meets its first stream, in the viewport."""
        assert self.drawing is not None
        return self.to_viewport(self.drawing.centres(exchanger)[0])

    def _exchanger_at(self, point: QPoint) -> "Exchanger | None":
        if self.drawing is None or point.x() < self.drawing.name_width * self.scale:
            return None
        return self.drawing.exchanger_at(self.to_diagram(point))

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
        if stream := self.drawing.stream_at(self.to_diagram(point)):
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

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if match := self._exchanger_at(point):
            self.document.select([match.hot.id, match.cold.id])
        elif self.drawing:
            stream = self.drawing.stream_at(self.to_diagram(point))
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
