"""Orthogonal lines that go around equipment.

Lines from one source share a header. Those from different sources keep to different tracks and enter their
target at different heights, so that a crossing is never mistaken for a junction.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, pairwise

from ullage.plant.layout import Position
from ullage.plant.line import Line
from ullage_gui.features.flowsheet.floor import Floor
from ullage_gui.features.flowsheet.symbols import PORT, Symbol

Path = list[Position]

_HALF_WIDTH, _ABOVE, _BELOW = 50.0, 38.0, 66.0
_TRACK = 10.0
_STUB = 20.0


class Router:
    """Routes one line after another, each clear of those before it."""

    def __init__(self, floor: Floor, symbol: Callable[[str], Symbol]) -> None:
        self._floor, self._places, self._symbol = floor, floor.places, symbol
        self._tracks: dict[tuple[bool, float], list[tuple[float, float, str]]] = defaultdict(list)
        self._headers: dict[str, float] = {}
        self._entries: dict[str, float] = {}

    def occupy(self, source: str, path: Path) -> None:
        """Keep other sources' lines clear of this one."""
        if path[1][1] != path[2][1]:
            self._headers.setdefault(source, path[1][0])
        for a, b in pairwise(path[1:-1]):
            key, low, high = _span(a, b)
            self._tracks[key].append((low, high, source))

    def _entry_heights(self, target: str) -> dict[str, float]:
        places = self._places
        x, y = places[target]
        group = sorted(self._floor.into[target], key=lambda line: places[line.source][::-1])
        level = [line for line in group if places[line.source][1] == y and places[line.source][0] < x][-1:]
        if len(group) == 1:
            in_the_way = self._floor.within(places[group[0].source][0] - 1, y - 1, x, y + 1)
            level = level if any(map(self._floor.out_of.get, in_the_way)) else group
        above = [line for line in group if line not in level and places[line.source][1] <= y]
        below = [line for line in group if line not in level and places[line.source][1] > y]
        room = self._symbol(target).inlet_height
        step = min(_TRACK, room / 2 / max(len(above), len(below), 1))
        return (
            {line.id: y for line in level}
            | {line.id: y - step * rank for rank, line in enumerate(reversed(above), 1)}
            | {line.id: y + step * rank for rank, line in enumerate(below, 1)}
        )

    def route(self, line: Line) -> Path:
        if line.id not in self._entries:
            self._entries |= self._entry_heights(line.target)
        (x, y), target_x, entry = (
            self._places[line.source],
            self._places[line.target][0],
            self._entries[line.id],
        )
        start = (x + self._symbol(line.source).side, y)
        end = (target_x - self._symbol(line.target).side, entry)
        out, into = x + PORT + _STUB, target_x - PORT - _STUB
        crowded: Path | None = None
        for corners in self._candidates(line.source, out, y, into, entry):
            path = [start, *corners, end]
            inner = [(min(out, corners[0][0]), y), *corners, (max(into, corners[-1][0]), entry)]
            if any(self._blocked(a, b) for a, b in pairwise(inner)):
                continue
            if not any(self._taken(a, b, line.source) for a, b in pairwise(corners)):
                break
            crowded = crowded or path
        else:
            middle = (y + entry) / 2 if abs(y - entry) > 100 else max(y, entry) + _BELOW + 4
            path = crowded or [start, (out, y), (out, middle), (into, middle), (into, entry), end]
            if crowded is None and into >= out - 2 * _STUB:
                path = [start, ((out + into) / 2, y), ((out + into) / 2, entry), end]
        self.occupy(line.source, path)
        return path

    def _candidates(self, source: str, out: float, y: float, into: float, entry: float) -> Iterator[Path]:
        """Corners of ever less pleasing paths: one header first, then a detour along a corridor."""
        header = self._headers.get(source)
        if into >= out:
            first = out + _TRACK if into - out > 4 * _TRACK else out
            tracks = [first + _TRACK * index for index in range(min(int((into - first) / _TRACK) + 1, 24))]
            for x in ([header] if header is not None and header <= into else []) + tracks + [into]:
                yield [(x, y), (x, entry)]
            if not self._blocked((out, y), (into, y)) or not self._blocked((out, entry), (into, entry)):
                for x in (into - _TRACK * index for index in range(1, 6) if into - _TRACK * index > out):
                    yield [(x, y), (x, entry)]
        middle = round((y + entry) / 2 / _TRACK) * _TRACK
        corridors = (middle + side * _TRACK * step for step in range(20) for side in (1, -1))
        open_corridors = (each for each in corridors if not self._blocked((out, each), (into, each)))
        nearest = []
        for corridor in islice(open_corridors, 6):
            nearest.append(corridor)
            left = self._free_track(source, out if header is None else header, _TRACK, y, corridor)
            right = self._free_track(source, into, -_TRACK, corridor, entry)
            yield [(left, y), (left, corridor), (right, corridor), (right, entry)]
        # The free tracks may all lie behind neighbours. Sharing a track is better than crossing equipment.
        for corridor in nearest:
            yield [(out, y), (out, corridor), (into, corridor), (into, entry)]

    def _free_track(self, source: str, first: float, step: float, top: float, bottom: float) -> float:
        tracks = (first + step * index for index in range(7))
        return next((x for x in tracks if not self._taken((x, top), (x, bottom), source)), first)

    def _blocked(self, a: Position, b: Position) -> bool:
        left, right = sorted((a[0], b[0]))
        top, bottom = sorted((a[1], b[1]))
        return any(self._floor.within(left - _HALF_WIDTH, top - _BELOW, right + _HALF_WIDTH, bottom + _ABOVE))

    def _taken(self, a: Position, b: Position, source: str) -> bool:
        key, low, high = _span(a, b)
        others = self._tracks.get(key, ()) if low < high else ()
        return any(
            owner != source and start < high + _TRACK and end > low - _TRACK for start, end, owner in others
        )


def rough_path(floor: Floor, line: Line) -> Path:
    """The shortest way, whatever stands in it: to show until there is time for routing."""
    (x, y), (to_x, to_y) = floor.places[line.source], floor.places[line.target]
    return [(x + PORT, y), ((x + to_x) / 2, y), ((x + to_x) / 2, to_y), (to_x - PORT, to_y)]


def _span(a: Position, b: Position) -> tuple[tuple[bool, float], float, float]:
    upright = a[0] == b[0]
    low, high = sorted((a[upright], b[upright]))
    return (upright, a[not upright]), low, high


def junctions(paths: Sequence[Path]) -> list[set[Position]]:
    """For the paths from one source: the corners of each at which another runs on, or parts the other way."""
    segments = [(a, b) for path in paths for a, b in pairwise(path) if a != b]

    def is_junction(x: float, y: float) -> bool:
        ways = set()
        for (x0, y0), (x1, y1) in segments:
            if min(x0, x1) <= x <= max(x0, x1) and min(y0, y1) <= y <= max(y0, y1):
                ways |= {((a > x) - (a < x), (b > y) - (b < y)) for a, b in ((x0, y0), (x1, y1))}
        return len(ways - {(0, 0)}) > 2

    verdicts = (
        {corner: is_junction(*corner) for corner in {each for path in paths for each in path[1:-1]}}
        if len(paths) > 1
        else {}
    )
    return [{corner for corner in path[1:-1] if verdicts.get(corner)} for path in paths]


def distance_to(path: Path, point: Position) -> float:
    x, y = point
    return min(
        max(min(a[0], b[0]) - x, x - max(a[0], b[0]), min(a[1], b[1]) - y, y - max(a[1], b[1]), 0.0)
        for a, b in pairwise(path)
    )
