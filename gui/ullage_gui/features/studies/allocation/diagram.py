"""Paints the superstructure, with one design on it, on any painter."""

from collections.abc import Iterator
from itertools import groupby
from typing import cast

from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from ullage.plant.measures import figure
from ullage.solving.result import Result
from ullage.solving.study import Inputs
from ullage.studies.allocation.data import AllocationPlan, AllocationStudy, PlantDesign
from ullage.studies.allocation.drawing import find_blocks, forced_anywhere
from ullage.studies.allocation.replay import DesignVerdict, replay_design
from ullage.studies.allocation.report import limits_batch, limits_cycle
from ullage_gui.base.picture import Picture
from ullage_gui.base.theme import faded, font, theme
from ullage_gui.features.studies.allocation.grid import HEADER, LABELS, Cell, Grid

_Align = Qt.AlignmentFlag
_MOST_FAINT_LINES = 2000  # between two blocks; more would only make a grey smear, slowly


class Diagram:
    def __init__(
        self, inputs: Inputs[AllocationStudy], design: PlantDesign | None, only_used: bool = False
    ) -> None:
        self.inputs = inputs
        self.blocks = find_blocks(inputs)
        self.verdict = DesignVerdict(objective=0.0) if design is None else replay_design(inputs, design)
        groups = design.blocks if design and len(design.blocks) == len(self.blocks) else ()
        plant = inputs.plant
        self.used = {
            Cell(index, unit)
            for index, group in enumerate(groups)
            for unit in group.units
            if unit in plant.rows
        }
        in_use = {cell.unit for cell in self.used}
        units = [unit for unit in plant.batch_units if unit.id in in_use or not (only_used and in_use)]
        self.grid = Grid(len(self.blocks), units)
        self._allowed = [
            [unit for unit in block.allowed if unit in self.grid.row_of] for block in self.blocks
        ]

    @property
    def size(self) -> QSizeF:
        return self.grid.size

    def paint(self, painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.paint_body(painter, range(len(self.blocks)))
        self.paint_units(painter)
        self.paint_blocks(painter)

    def paint_body(self, painter: QPainter, blocks: range, chosen: Cell | None = None) -> None:
        shades, grid = theme(), self.grid
        for index, (_, band) in enumerate(self._floors()):
            painter.fillRect(band, QColor(shades.stripe if index % 2 else shades.paper))
            painter.setPen(QColor(shades.rule))
            painter.drawLine(band.bottomLeft(), band.bottomRight())
        if chosen:
            painter.fillRect(grid.box(chosen), QColor(shades.wash))
        for block in blocks[:-1]:
            if len(self._allowed[block]) * len(self._allowed[block + 1]) <= _MOST_FAINT_LINES:
                lines = [self._line(*pair) for pair in self._links(block)]
                painter.setPen(QPen(faded(shades.pipe, min(0.5, 0.07 + 4 / (len(lines) + 1))), 1))
                for line in lines:
                    painter.drawLine(line)
        if chosen:
            painter.setPen(QPen(QColor(shades.ink), 1.3))
            for block in range(max(chosen.block - 1, 0), min(chosen.block + 1, len(self.blocks) - 1)):
                painter.drawLines([self._line(*pair) for pair in self._links(block) if chosen in pair])
        self._paint_design(painter)
        anywhere = forced_anywhere(self.inputs.study)
        for block in blocks:
            for unit in grid.units:
                self._paint_cell(painter, Cell(block, unit.id), unit.id in anywhere)

    def paint_units(self, painter: QPainter, selection: tuple[str, ...] = ()) -> None:
        shades, grid = theme(), self.grid
        for floor, band in self._floors():
            band.setWidth(LABELS)
            painter.fillRect(band, QColor(shades.window))
            painter.setPen(QColor(shades.rule))
            painter.drawLine(band.bottomLeft(), band.bottomRight())
            _text(painter, QRectF(6, band.top(), 52, grid.row_height), f"Floor {floor}", shades.faint_ink)
        in_use = {cell.unit for cell in self.used}
        for row, unit in enumerate(grid.units):
            box = QRectF(58, grid.top(row), LABELS - 58, grid.row_height)
            if unit.id in selection:
                painter.fillRect(box, QColor(shades.highlight))
            _text(painter, box.adjusted(3, 0, -50, 0), unit.name, shades.ink, bold=unit.id in in_use)
            volume = f"{figure(unit.volume, 3)} m³"
            _text(painter, box.adjusted(80, 0, -4, 0), volume, shades.faint_ink, _Align.AlignRight)

    def paint_blocks(self, painter: QPainter) -> None:
        shades, grid, verdict = theme(), self.grid, self.verdict
        painter.fillRect(QRectF(0, 0, grid.size.width(), HEADER), QColor(shades.window))
        for index, block in enumerate(self.blocks):
            box = QRectF(grid.left(index) + 1, 2, grid.column_width - 2, 15)
            count = len(block.allowed)
            lines = [
                (f"{block.number} {block.operation}", shades.ink),
                (f"{count} eligible", shades.faint_ink if count else shades.error),
            ]
            if verdict.runs:
                run = verdict.runs[index]
                limits = ["batch"] * limits_batch(run, verdict) + ["cycle"] * limits_cycle(run, verdict)
                lines[1] = (f"{run.minutes:,.0f} min", shades.faint_ink)
                lines.append(
                    (f"limits {'both' if len(limits) == 2 else limits[0]}" if limits else "", shades.warning)
                )
            for number, (text, shade) in enumerate(lines):
                _text(painter, box.translated(0, 15 * number), text, shade, _Align.AlignHCenter, number != 1)

    def _floors(self) -> Iterator[tuple[int, QRectF]]:
        grid, row = self.grid, 0
        for floor, units in groupby(grid.units, key=lambda unit: unit.floor):
            count = len(list(units))
            yield floor, QRectF(0, grid.top(row), grid.size.width(), count * grid.row_height)
            row += count

    def _links(self, block: int) -> Iterator[tuple[Cell, Cell]]:
        routes = self.inputs.plant.routes
        for source in self._allowed[block]:
            for target in self._allowed[block + 1]:
                if source != target and (source, target) in routes:
                    yield Cell(block, source), Cell(block + 1, target)

    def _line(self, source: Cell, target: Cell) -> QLineF:
        return QLineF(self.grid.centre(source), self.grid.centre(target))

    def _paint_design(self, painter: QPainter) -> None:
        """A transfer that has no line is dashed. One within a block, in series, bows out to the side."""
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for source, target in self._transfers():
            drawn = (source.unit, target.unit) in self.inputs.plant.routes
            style = Qt.PenStyle.SolidLine if drawn else Qt.PenStyle.DashLine
            painter.setPen(QPen(QColor(theme().accent if drawn else theme().error), 2.5, style))
            line = self._line(source, target)
            path = QPainterPath(line.p1())
            path.quadTo(line.center() + QPointF(28 if source.block == target.block else 0, 0), line.p2())
            painter.drawPath(path)

    def _transfers(self) -> Iterator[tuple[Cell, Cell]]:
        cells = {unit: [cell for cell in self.used if cell.unit == unit] for _, unit in self.used}
        for source, target in self.verdict.transfers:
            for start in cells[source]:
                yield from ((start, end) for end in cells[target] if 0 <= end.block - start.block <= 1)

    def _paint_cell(self, painter: QPainter, cell: Cell, forced_somewhere: bool) -> None:
        shades, block, centre = theme(), self.blocks[cell.block], self.grid.centre(cell)
        suits, used = cell.unit in block.eligible, cell in self.used
        radius = min(self.grid.row_height * 0.3, 7.0)
        if not suits and not used:
            painter.setPen(QPen(faded(shades.pipe, 0.45), 1))
            painter.drawLine(centre - QPointF(2, 0), centre + QPointF(2, 0))
        elif cell.unit in block.forbidden or not suits:
            painter.setPen(QPen(QColor(shades.error), 2))
            for corner in (QPointF(radius, radius), QPointF(radius, -radius)):
                painter.drawLine(centre - corner, centre + corner)
        else:
            painter.setPen(QPen(QColor(shades.accent if used else shades.pipe), 1.4))
            painter.setBrush(QColor(shades.accent if used else shades.paper))
            painter.drawEllipse(centre, radius + used, radius + used)
        if cell.unit in block.forced or (forced_somewhere and suits):
            painter.setPen(QPen(QColor(shades.good), 2))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            side = QPointF(radius + 3, radius + 3)
            painter.drawRect(QRectF(centre - side, centre + side))


def _text(
    painter: QPainter,
    box: QRectF,
    text: str,
    shade: str,
    align: _Align = _Align.AlignLeft,
    bold: bool = False,
) -> None:
    painter.setFont(font(11, bold))
    painter.setPen(QColor(shade))
    shown = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.drawText(box, align | _Align.AlignVCenter, shown)


def superstructure_picture(result: Result) -> Picture | None:
    if not isinstance(result.plan, AllocationPlan):
        return None
    diagram = Diagram(cast(Inputs[AllocationStudy], result.inputs), result.plan.design)
    return Picture("Superstructure", diagram.size, diagram.paint)
