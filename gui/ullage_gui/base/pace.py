"""The pace at which a run's plans are drawn.

Unpacking a large plan, making its charts and painting each of them all hold up the window. So they are done a
step at a time, with input let in between. Times are in milliseconds.
"""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QWidget

from ullage_gui.base.document import Document

_BREATH = 15
"""From the coming of a plan to the making of its charts. A run's first plan takes two: one turns to its tab."""
_TURNS = (10, 70)
"""From the making of a page's charts to the painting of each."""
_LAST_PAINTING = 35
_ALL_STEPS = 2 * _BREATH + _TURNS[-1] + _LAST_PAINTING


class Pace(QObject):
    """Tells a run when to show its newest state, and when to end."""

    def __init__(self, parent: QObject, show: Callable[[], None]) -> None:
        super().__init__(parent)
        self._breath = QTimer(self, singleShot=True, interval=_BREATH)
        self._breath.timeout.connect(show)

    def show_soon(self) -> None:
        self._breath.start()

    def end_soon(self, end: Callable[[], None], with_new_plan: bool) -> None:
        """The last plan is drawn as those before it were."""
        if with_new_plan:
            self.show_soon()
        QTimer.singleShot(_ALL_STEPS if with_new_plan else _BREATH, self, end)


def paint_in_turn(document: Document, *charts: QWidget) -> None:
    """Call it on having made some charts. During a run, each then waits for its turn to be painted."""
    if document.is_running:
        for turn, chart in enumerate(charts):
            _Wait(document, chart).start(_TURNS[turn])


class _Wait(QTimer):
    """Keeps a chart from being painted until its time is up or the run has ended."""

    def __init__(self, document: Document, chart: QWidget) -> None:
        super().__init__(chart, singleShot=True)
        self._document, self._chart = document, chart
        chart.setUpdatesEnabled(False)
        self.timeout.connect(self._end)
        document.result_changed.connect(self._end_with_run)

    def _end_with_run(self) -> None:
        if not self._document.is_running:
            self._end()

    def _end(self) -> None:
        self._chart.setUpdatesEnabled(True)
        self.deleteLater()
