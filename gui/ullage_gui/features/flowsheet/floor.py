"""Where the equipment stands and which lines join it, indexed so that a question about one spot is quick."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ullage.plant.layout import Position
from ullage.plant.line import Line

_CELL = 160.0


class Floor:
    def __init__(self) -> None:
        self.places: dict[str, Position] = {}
        self.lines: dict[str, Line] = {}
        self.out_of: dict[str, list[Line]] = defaultdict(list)
        self.into: dict[str, list[Line]] = defaultdict(list)
        self._cells: dict[tuple[int, int], dict[str, Position]] = defaultdict(dict)

    def put(self, id: str, place: Position | None) -> None:
        """Add or move a piece of equipment, or with no place take it away."""
        if old := self.places.pop(id, None):
            del self._cells[int(old[0] // _CELL), int(old[1] // _CELL)][id]
        if place is not None:
            self.places[id] = place
            self._cells[int(place[0] // _CELL), int(place[1] // _CELL)][id] = place

    def join(self, lines: Sequence[Line]) -> set[str]:
        """Take these as all the lines. Returns the equipment that has gained or lost one."""
        old, self.lines = self.lines, {line.id: line for line in lines}
        self.out_of, self.into = defaultdict(list), defaultdict(list)
        touched: set[str] = set()
        for line in lines:
            self.out_of[line.source].append(line)
            self.into[line.target].append(line)
            was = old.get(line.id)
            if was is None or (was.source, was.target) != (line.source, line.target):
                touched.update((line.source, line.target), (was.source, was.target) if was else ())
        for id in old.keys() - self.lines.keys():
            touched.update((old[id].source, old[id].target))
        return touched

    def lines_at(self, id: str) -> list[Line]:
        return [*self.out_of.get(id, ()), *self.into.get(id, ())]

    def within(self, left: float, top: float, right: float, bottom: float) -> Iterator[str]:
        """The equipment whose centre is strictly inside this box."""
        columns = range(int(left // _CELL), int(right // _CELL) + 1)
        rows = range(int(top // _CELL), int(bottom // _CELL) + 1)
        if len(columns) * len(rows) > len(self.places):
            groups = [self.places]
        else:
            groups = [cell for column in columns for row in rows if (cell := self._cells.get((column, row)))]
        return (
            id for group in groups for id, (x, y) in group.items() if left < x < right and top < y < bottom
        )
