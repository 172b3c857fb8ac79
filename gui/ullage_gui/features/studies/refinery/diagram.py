"""The superstructure, laid out and painted: the schedule on the left sells crude to the plan on the right."""

from collections.abc import Collection

from PySide6.QtCore import QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from ullage.plant.measures import figure
from ullage.solving.result import Result
from ullage_gui.base.picture import Picture
from ullage_gui.base.theme import Colours, faded, theme
from ullage_gui.features.charts.box_diagram import flow_path, write_in
from ullage_gui.features.studies.refinery.structure import Structure, structure_of

_BOX, _GAP, _CARD, _ROW, _EDGE, _HEAD = QSizeF(92, 36), 30.0, 186.0, 16.0, 10.0, 54.0
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_CENTRE = Qt.AlignmentFlag.AlignCenter


class Diagram:
    def __init__(self, structure: Structure) -> None:
        self.structure, self.boxes = structure, dict[str, QRectF]()
        columns = [*structure.schedule, list(structure.links), *structure.plan]
        tallest = max(sum(self._size(id).height() + 10 for id in column) for column in columns)
        height = max(tallest, 300.0)
        self._edges, x = [0.0], _EDGE
        for side in (structure.schedule, [list(structure.links)], structure.plan):
            for column in side or [[]]:
                sizes = [self._size(id) for id in column]
                space = min((height - sum(size.height() for size in sizes)) / max(len(sizes), 1), 50.0)
                y = _HEAD + (height - sum(size.height() + space for size in sizes) + space) / 2
                for id, size in zip(column, sizes, strict=True):
                    self.boxes[id] = QRectF(QPointF(x, y), size)
                    y += size.height() + space
                x += max((size.width() for size in sizes), default=_CARD) + _GAP
            self._edges.append(x - _GAP / 2)
        self.size = QSizeF(x - _GAP / 2, _HEAD + height + _EDGE)
        boxes, floor = self.boxes, _HEAD + height
        self._paths = {
            (source, target): flow_path(boxes[source], boxes[target], boxes.values(), _HEAD - 4, floor)
            for source, target in structure.flows
            if source in boxes and target in boxes
        }

    def id_at(self, point: QPointF) -> str | None:
        return next((id for id, box in self.boxes.items() if box.contains(point)), None)

    def tip(self, id: str) -> str:
        return self.structure.inputs.name(id)

    def paint(self, painter: QPainter, selection: Collection[str] = ()) -> None:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        self._paint_sides(painter)
        shades, flows = theme(), self.structure.flows
        widest = max(flows.values(), default=0.0)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for (source, target), amount in flows.items():
            if source in self.boxes and target in self.boxes:
                flowing = amount > 1e-6 * widest
                shade = shades.accent if source in selection or target in selection else shades.pipe
                width = 1.2 + 7 * amount / widest if flowing else 1.0
                pen = QPen(
                    faded(shade, 0.75 if flowing or not widest else 0.25), width, c=Qt.PenCapStyle.FlatCap
                )
                painter.strokePath(self._paths[source, target], pen)
        for id, box in self.boxes.items():
            painter.setBrush(QColor(shades.paper))
            painter.setPen(
                QPen(QColor(shades.accent), 2.2) if id in selection else QPen(QColor(shades.pipe), 1)
            )
            painter.drawRoundedRect(box, 5, 5)
            (self._paint_card if id in self.structure.links else self._paint_box)(painter, id, box)

    def _size(self, id: str) -> QSizeF:
        links = self.structure.links.get(id)
        return _BOX if links is None else QSizeF(_CARD, 28 + _ROW * len(links))

    def _paint_sides(self, painter: QPainter) -> None:
        shades, measures = theme(), self.structure.inputs.measures
        unit = measures.unit("{money}/{amount}")
        sides = (
            ("Schedule", "Buys, stores and blends the crude", shades.steel),
            (
                "Priced links",
                f"Prices in {unit}" if self.structure.priced else f"Prices start at cost, in {unit}",
                shades.wash,
            ),
            ("Plan", "Distils it and blends the products", shades.steel),
        )
        for (title, caption, shade), left, right in zip(sides, self._edges, self._edges[1:], strict=False):
            panel = QRectF(left + 2, 2, right - left - 4, self.size.height() - 4)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(shade))
            painter.drawRoundedRect(panel, 8, 8)
            write_in(painter, QRectF(panel.x(), 8, panel.width(), 20), title, _CENTRE, 14, bold=True)
            write_in(painter, QRectF(panel.x(), 28, panel.width(), 16), caption, _CENTRE, faint=True)

    def _paint_box(self, painter: QPainter, id: str, box: QRectF) -> None:
        inputs, flows, inside = self.structure.inputs, self.structure.flows, box.adjusted(3, 2, -3, -2)
        if not any(flows.values()):
            write_in(painter, inside, inputs.name(id), _CENTRE)
            return
        sent, received = (sum(amount for ends, amount in flows.items() if ends[end] == id) for end in (0, 1))
        write_in(painter, inside.adjusted(0, 0, 0, -15), inputs.name(id), _CENTRE)
        amount = inputs.measures.quantity(round(sent or received, 6), digits=4)
        write_in(painter, inside.adjusted(0, 16, 0, 0), amount, _CENTRE, 10, faint=True)

    def _paint_card(self, painter: QPainter, id: str, box: QRectF) -> None:
        inputs, colours = self.structure.inputs, Colours(self.structure.inputs.plant)
        row = QRectF(box.x() + 8, box.y() + 5, box.width() - 16, _ROW)
        write_in(painter, row.adjusted(0, 0, -95, 0), inputs.name(id), _LEFT, 12, bold=True)
        write_in(painter, row.adjusted(0, 0, -56, 0), "Price", _RIGHT, 10, faint=True)
        write_in(painter, row, f"Fed, {inputs.measures.amount}", _RIGHT, 10, faint=True)
        row.translate(0, 2)
        for crude, price, amount in self.structure.links[id]:
            row.translate(0, _ROW)
            painter.fillRect(QRectF(row.x(), row.y() + 3, 10, 10), colours(crude))
            unused = amount is not None and amount < 1e-6
            write_in(painter, row.adjusted(15, 0, -100, 0), inputs.name(crude), _LEFT, faint=unused)
            write_in(
                painter,
                row.adjusted(0, 0, -56, 0),
                f"{price:,.2f}" if abs(price) >= 1 else figure(price, 3),
                _RIGHT,
                faint=unused,
            )
            write_in(
                painter, row, "–" if amount is None or unused else figure(amount, 3), _RIGHT, faint=unused
            )


def superstructure_picture(result: Result) -> Picture:
    diagram = Diagram(structure_of(result.inputs, result))
    return Picture("Superstructure", diagram.size, diagram.paint)
