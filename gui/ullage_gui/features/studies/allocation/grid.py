"""Where things are in the superstructure: a column for each block, and a row for each unit, floor by floor."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSizeF

from ullage.plant.batch_unit import BatchUnit

LABELS = 190.0
HEADER = 50.0


class Cell(NamedTuple):
    """A unit, by id, as a candidate for the block at this position."""

    block: int
    unit: str


class Grid:
    def __init__(self, blocks: int, units: list[BatchUnit]) -> None:
        self.blocks = blocks
        self.units = sorted(units, key=lambda unit: -unit.floor)
        self.row_of = {unit.id: row for row, unit in enumerate(self.units)}
        self.column_width, self.row_height = 96.0, 20.0

    def stretch_to(self, room: QSizeF) -> None:
        self.column_width = min(max((room.width() - LABELS) // max(self.blocks, 1), 92.0), 200.0)
        self.row_height = min(max((room.height() - HEADER) // max(len(self.units), 1), 15.0), 40.0)

    @property
    def size(self) -> QSizeF:
        return QSizeF(LABELS + self.blocks * self.column_width, HEADER + len(self.units) * self.row_height)

    def left(self, block: int) -> float:
        return LABELS + block * self.column_width

    def top(self, row: int) -> float:
        return HEADER + row * self.row_height

    def box(self, cell: Cell) -> QRectF:
        return QRectF(
            self.left(cell.block), self.top(self.row_of[cell.unit]), self.column_width, self.row_height
        )

    def centre(self, cell: Cell) -> QPointF:
        return self.box(cell).center()

    def block_at(self, x: float) -> int | None:
        block = int((x - LABELS) // self.column_width)
        return block if 0 <= block < self.blocks else None

    def unit_at(self, y: float) -> str | None:
        row = int((y - HEADER) // self.row_height)
        return self.units[row].id if 0 <= row < len(self.units) else None

    def step(self, cell: Cell | None, across: int, down: int) -> Cell:
        if cell is None:
            return Cell(0, self.units[0].id)
        row = min(max(self.row_of[cell.unit] + down, 0), len(self.units) - 1)
        return Cell(min(max(cell.block + across, 0), self.blocks - 1), self.units[row].id)
