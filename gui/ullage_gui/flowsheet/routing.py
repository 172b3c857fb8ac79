"""Orthogonal lines that go around equipment.

Lines from one source share a header. Those from different sources keep to different tracks and enter their
target at different heights, so that a crossing is never mistaken for a junction.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise

from ullage.plant.layout import Position
from ullage.plant.line import Line
from ullage_gui.flowsheet.symbols import PORT

Path = list[Position]

_HALF_WIDTH, _ABOVE, _BELOW = 50.0, 38.0, 66.0
_TRACK = 10.0
_CELL = 160.0
_STUB = 20.0


def _cells(low: float, high: float) -> range:
    return range(int(low // _CELL), int(high // _CELL) + 1)


class Router:
    def __init__(self, places: Mapping[str, Position], inlets: Mapping[str, tuple[float, float]]) -> None:
        """`inlets` gives each symbol's half-width and the height over which lines may enter it."""
        self._places, self._inlets = places, inlets
        self._near: dict[tuple[int, int], list[Position]] = defaultdict(list)
        for place in places.values():
            self._near[int(place[0] // _CELL), int(place[1] // _CELL)].append(place)
        self._tracks: dict[tuple[bool, float], list[tuple[float, float, str]]] = defaultdict(list)
        self._headers: dict[str, float] = {}

    def route(self, lines: Sequence[Line], only: Collection[str] | None = None) -> dict[str, Path]:
        """A path for each line, or for those with their id in `only`."""
        wanted = [line for line in lines if only is None or line.id in only]
        targets = {line.target for line in wanted}
        heights = self._entry_heights([line for line in lines if line.target in targets], lines)
        wanted.sort(key=lambda line: self._places[line.source])
        return {line.id: self._path(line, heights[line.id]) for line in wanted}

    def _entry_heights(self, entering: Sequence[Line], lines: Sequence[Line]) -> dict[str, float]:
        outlets: dict[float, list[float]] = defaultdict(list)
        for source in {line.source for line in lines}:
            outlets[self._places[source][1]].append(self._places[source][0])
        by_target: dict[str, list[Line]] = defaultdict(list)
        for line in entering:
            by_target[line.target].append(line)
        heights: dict[str, float] = {}
        for target, group in by_target.items():
            x, y = self._places[target]
            group.sort(key=lambda line: self._places[line.source][::-1])
            level = [
                line
                for line in group
                if self._places[line.source][1] == y and self._places[line.source][0] < x
            ][-1:]
            start = min(self._places[line.source][0] for line in group)
            if len(group) == 1 and not any(start <= outlet < x for outlet in outlets[y]):
                level = group
            above = [line for line in group if line not in level and self._places[line.source][1] <= y]
            below = [line for line in group if line not in level and self._places[line.source][1] > y]
            step = min(_TRACK, self._inlets[target][1] / 2 / max(len(above), len(below), 1))
            heights |= {line.id: y for line in level}
            heights |= {line.id: y - step * rank for rank, line in enumerate(reversed(above), 1)}
            heights |= {line.id: y + step * rank for rank, line in enumerate(below, 1)}
        return heights

    def _path(self, line: Line, entry: float) -> Path:
        (x, y), target_x = self._places[line.source], self._places[line.target][0]
        start = (x + self._inlets[line.source][0], y)
        end = (target_x - self._inlets[line.target][0], entry)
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
        if path[1][1] != path[2][1]:
            self._headers.setdefault(line.source, path[1][0])
        for a, b in pairwise(path[1:-1]):
            key, low, high = _span(a, b)
            self._tracks[key].append((low, high, line.source))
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
        for _, corridor in zip(range(6), open_corridors, strict=False):
            left = self._free_track(source, out if header is None else header, _TRACK, y, corridor)
            right = self._free_track(source, into, -_TRACK, corridor, entry)
            yield [(left, y), (left, corridor), (right, corridor), (right, entry)]

    def _free_track(self, source: str, first: float, step: float, top: float, bottom: float) -> float:
        tracks = (first + step * index for index in range(7))
        return next((x for x in tracks if not self._taken((x, top), (x, bottom), source)), first)

    def _blocked(self, a: Position, b: Position) -> bool:
        left, right = sorted((a[0], b[0]))
        top, bottom = sorted((a[1], b[1]))
        return any(
            left < x + _HALF_WIDTH and right > x - _HALF_WIDTH and top < y + _BELOW and bottom > y - _ABOVE
            for column in _cells(left - _HALF_WIDTH, right + _HALF_WIDTH)
            for row in _cells(top - _BELOW, bottom + _ABOVE)
            for x, y in self._near.get((column, row), ())
        )

    def _taken(self, a: Position, b: Position, source: str) -> bool:
        key, low, high = _span(a, b)
        others = self._tracks.get(key, ()) if low < high else ()
        return any(
            owner != source and start < high + _TRACK and end > low - _TRACK for start, end, owner in others
        )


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
