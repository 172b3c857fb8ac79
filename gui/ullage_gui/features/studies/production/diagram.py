"""The state-task network: materials in rounded boxes, and tasks with their units in square ones."""

import math
from collections import defaultdict
from collections.abc import Collection
from typing import cast

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from ullage.plant.layout import in_columns
from ullage.plant.measures import figure
from ullage.solving.result import Result
from ullage.solving.study import Inputs
from ullage.studies.production.data import ProductionStudy
from ullage.studies.production.drawing import Drawing
from ullage.studies.production.drawing.operations import Operation
from ullage_gui.base.picture import Picture
from ullage_gui.base.theme import Colours, faded, theme
from ullage_gui.features.charts.box_diagram import flow_path, write_in

_MATERIAL, _TASK_WIDTH, _ROW, _GAP, _SPACE = QSizeF(116, 36), 104.0, 15.0, 32.0, 24.0
_LEFT, _CENTRE = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter, Qt.AlignmentFlag.AlignCenter
_PLACES = {"supply": "Supply", "outlet": "Outlet"}


class Diagram:
    def __init__(self, inputs: Inputs[ProductionStudy]) -> None:
        self._inputs, self._drawing, self._colours = inputs, Drawing(inputs), Colours(inputs.plant)
        self._units: dict[str, list[Operation]] = {task.id: [] for task in inputs.study.tasks}
        self._shares = {
            (id, task.id): share for task in inputs.study.tasks for id, share in task.takes.items() if share
        }
        self._shares |= {
            (task.id, id): share for task in inputs.study.tasks for id, share in task.gives.items() if share
        }
        self.obstacles: dict[Operation, list[str]] = {}
        for each in self._drawing.operations.values():
            self._units.setdefault(each.task, []).append(each)
            self._shares |= {(id, each.task): share for id, share in each.takes.items()}
            self._shares |= {(each.task, id): share for id, share in each.gives.items()}
            self.obstacles[each] = list(self._drawing.obstacles(each))
        self.boxes: dict[str, QRectF] = {}
        self.size = self._lay_out(self._columns()) if self._units else QSizeF()

    def _columns(self) -> list[list[str]]:
        """Recycles are left out, the smallest share of each loop first, so that the rest runs from left to right."""
        import networkx as nx

        graph = nx.DiGraph()
        graph.add_nodes_from(self._units)
        for (source, target), _ in sorted(
            self._shares.items(), key=lambda item: (item[0][0] in self._units, -item[1])
        ):
            graph.add_nodes_from((source, target))
            if not nx.has_path(graph, target, source):
                graph.add_edge(source, target)
        rows = (*self._inputs.plant.materials, *self._inputs.study.tasks, *self._inputs.plant.modes)
        return in_columns(graph, {row.id: number for number, row in enumerate(rows)})

    def _lay_out(self, columns: list[list[str]]) -> QSizeF:
        height = max(sum(self._size(id).height() + _SPACE for id in column) for column in columns)
        x = _SPACE
        for column in columns:
            sizes = [self._size(id) for id in column]
            space = min((height - sum(size.height() for size in sizes)) / len(sizes), 120.0)
            y = _SPACE + (height - sum(size.height() + space for size in sizes) + space) / 2
            for id, size in zip(column, sizes, strict=True):
                self.boxes[id] = QRectF(QPointF(x, y), size)
                y += size.height() + space
            x += max(size.width() for size in sizes) + _GAP
        self._floor = height + 2 * _SPACE
        return QSizeF(x - _GAP + 2 * _SPACE, self._floor + _SPACE)

    def _size(self, id: str) -> QSizeF:
        return (
            QSizeF(_TASK_WIDTH, 26 + _ROW * max(len(self._units[id]), 1)) if id in self._units else _MATERIAL
        )

    def id_at(self, point: QPointF) -> str | None:
        return next((id for id, box in self.boxes.items() if box.contains(point)), None)

    def tip(self, id: str) -> str:
        return "\n".join([self._inputs.name(id), *self.details(id)])

    def details(self, id: str) -> list[str]:
        """For a task, what each unit can do with it or why it cannot. For a material, where it can be."""
        if id in self._units:
            return [self.words(each) for each in self._units[id]] or [
                "No unit runs it. Give it one under Recipes."
            ]
        stores = [store for store in self._drawing.stores_of[id] if store.pieces]
        places = [f"{store.name}: {self._room(store.kind, store.most).lower()}." for store in stores]
        return places or ["It has no tank, so it must pass straight from one unit to the next."]

    def words(self, operation: Operation) -> str:
        name, measures = self._inputs.name, self._inputs.measures
        if obstacles := self.obstacles[operation]:
            return f"{name(operation.unit)} cannot run {name(operation.task)}. {' '.join(obstacles)}"
        most = measures.quantity(operation.most, "{amount}/{time}" if operation.continuous else "{amount}")
        sizes = most if operation.least == operation.most else f"{figure(operation.least)} to {most}"
        time = measures.quantity(operation.duration(operation.most), "{time}", 4)
        longest = "" if operation.continuous else f" in {'up to ' * bool(operation.time_per_amount)}{time}"
        return f"{name(operation.unit)}: {sizes}{longest}."

    def _room(self, kind: str, most: float) -> str:
        holds = "Unlimited room" if math.isinf(most) else f"Holds {self._inputs.measures.quantity(most)}"
        return _PLACES.get(kind, holds)

    def paint(self, painter: QPainter, selection: Collection[str] = ()) -> None:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        shades = theme()
        lit = {
            *selection,
            *(task for task, own in self._units.items() if any(each.unit in selection for each in own)),
        }
        for ends in sorted(self._shares, key=lambda ends: not lit.isdisjoint(ends)):
            self._paint_flow(painter, *ends, not lit.isdisjoint(ends))
        for id, box in self.boxes.items():
            painter.setBrush(QColor(shades.steel if id in self._units else shades.paper))
            painter.setPen(QPen(QColor(shades.accent), 2.2) if id in lit else QPen(QColor(shades.pipe), 1))
            radius = 3 if id in self._units else box.height() / 2
            painter.drawRoundedRect(box, radius, radius)
            (self._paint_task if id in self._units else self._paint_material)(painter, id, box)

    def _paint_flow(self, painter: QPainter, source: str, target: str, lit: bool) -> None:
        start, end = self.boxes[source], self.boxes[target]
        shade = faded(self._colours(target if source in self._units else source), 1.0 if lit else 0.7)
        pen = QPen(shade, (2.2 if lit else 1.0) + 1.6 * min(self._shares[source, target], 1.0))
        path = flow_path(start, end, self.boxes.values(), _SPACE / 2, self._floor)
        if end.left() < start.right():
            pen.setStyle(Qt.PenStyle.DashLine)
        painter.strokePath(path, pen)
        tip = QPointF(end.left(), end.center().y())
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme().pipe))
        painter.drawPolygon(QPolygonF([tip, tip + QPointF(-7, -4), tip + QPointF(-7, 4)]))
        if lit and self._shares[source, target] != 1:
            middle = path.pointAtPercent(0.5)
            label = QRectF(middle.x() - 15, middle.y() - 7, 30, 14)
            painter.fillRect(label, QColor(theme().paper))
            write_in(painter, label, f"{self._shares[source, target]:.0%}", _CENTRE, 10)

    def _paint_task(self, painter: QPainter, id: str, box: QRectF) -> None:
        row = QRectF(box.x() + 6, box.y() + 4, box.width() - 12, 18)
        write_in(painter, row, self._inputs.name(id), _LEFT, 12, bold=True)
        row.setHeight(_ROW)
        lines = [(self._inputs.name(each.unit), bool(self.obstacles[each])) for each in self._units[id]]
        for number, (unit, barred) in enumerate(lines or [("No unit", True)]):
            line = row.translated(0, 18 + _ROW * number)
            if barred:
                painter.fillRect(line.adjusted(-3, 0, 3, 0), faded(theme().error, 0.2))
            write_in(painter, line, f"✕ {unit}" if barred else unit, _LEFT, faint=not barred)

    def _paint_material(self, painter: QPainter, id: str, box: QRectF) -> None:
        room: dict[str, float] = defaultdict(float)
        for store in self._drawing.stores_of[id]:
            room[store.kind] += store.most
        places = ", ".join(self._room(*each) for each in room.items() if each[0] != "handover")
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(self._colours(id))
        painter.drawEllipse(QPointF(box.x() + 11, box.center().y()), 5, 5)
        inside = box.adjusted(19, 3, -5, -3)
        write_in(painter, inside.adjusted(0, 0, 0, -14), self._inputs.name(id), _LEFT)
        write_in(painter, inside.adjusted(0, 15, 0, 0), places or "No tank", _LEFT, 10, faint=True)


def picture_of(inputs: Inputs[ProductionStudy]) -> Picture | None:
    diagram = Diagram(inputs)
    return Picture("Superstructure", diagram.size, diagram.paint) if diagram.boxes else None


def network_picture(result: Result) -> Picture | None:
    return picture_of(cast(Inputs[ProductionStudy], result.inputs))
