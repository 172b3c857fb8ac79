"""The bars of one lane of the Gantt chart, kept so that thousands are quick to paint."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QColor, QImage

from ullage.solving.reports.report import Task
from ullage_gui.features.charts.timeline import Span

_SLIVER = 14.0
"""In a crowded lane, a bar of fewer pixels than this is only a stretch of colour."""
_CROWD = 100


class Bar(NamedTuple):
    task: Task
    deck: int
    colour: QColor
    fill: QColor


class Lane:
    def __init__(
        self, tasks: Iterable[Task], shades: Callable[[str, str], tuple[QColor, QColor]], slack: float
    ) -> None:
        """Tasks that overlap by more than `slack` go on decks of their own.

        `shades` gives the colour and the fill for a colour key and a style.
        """
        free_from: list[float] = []
        self.bars: list[Bar] = []
        for task in sorted(tasks, key=attrgetter("start", "end")):
            deck = 0
            while deck < len(free_from) and free_from[deck] > task.start + slack:
                deck += 1
            free_from[deck : deck + 1] = [task.end]
            self.bars.append(Bar(task, deck, *shades(task.colour, task.style)))
        self.decks = max(len(free_from), 1)
        self.is_crowded = len(self.bars) > _CROWD
        self._starts = np.array([bar.task.start for bar in self.bars], float)
        self._ends = np.array([bar.task.end for bar in self.bars], float)

    @cached_property
    def _about(self) -> dict[str, list[int]]:
        numbers = defaultdict(list)
        for number, bar in enumerate(self.bars):
            for id in (*bar.task.about, *bar.task.lines):
                numbers[id].append(number)
        return numbers

    def concerns(self, ids: Collection[str]) -> bool:
        return not self._about.keys().isdisjoint(ids)

    def bars_in(self, span: Span, also: Collection[str] = ()) -> list[Bar]:
        """The bars in view, less the slivers of a crowded lane, unless they concern the rows in `also`."""
        shown = (self._ends - self._starts) * span.scale >= (_SLIVER if self.is_crowded else -np.inf)
        for id in self._about.keys() & also if also and self.is_crowded else ():
            shown[self._about[id]] = True
        shown &= (self._ends >= span.start) & (self._starts <= span.end)
        return [self.bars[number] for number in np.flatnonzero(shown).tolist()]

    @cached_property
    def _by_deck(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        decks = np.array([bar.deck for bar in self.bars])
        fills = np.array([bar.fill.rgba() for bar in self.bars], np.uint32)
        masks = (decks == deck for deck in range(self.decks))
        return [(self._starts[mask], self._ends[mask], fills[mask]) for mask in masks]

    def slivers(self, span: Span, pixels: int) -> list[QImage]:
        """For each deck, a strip one pixel high with the bars that are too thin to be painted one by one."""
        step = (span.end - span.start) / pixels
        edges = span.start + step * np.arange(pixels + 1)
        strips = []
        for starts, ends, fills in self._by_deck:
            last = np.searchsorted(starts, edges[1:]) - 1
            length, end = ends[last] - starts[last], ends[last]
            # A bar with pixels to spare gives up its last one, to part it from the next.
            covered = np.where(length > 4 * step, end > edges[1:], end >= edges[:-1])
            row = np.where((last >= 0) & covered & (length * span.scale < _SLIVER), fills[last], np.uint32(0))
            strips.append(QImage(row.tobytes(), pixels, 1, QImage.Format.Format_ARGB32).copy())
        return strips
