from types import SimpleNamespace

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication, QWidget

from ullage_gui.base.document import Document
from ullage_gui.base.pace import paint_in_turn


@pytest.fixture
def charts(qtbot):
    """On a page, as in the window. A chart that only its own timer kept alive would be deleted twice."""
    page = QWidget()
    yield QWidget(page), QWidget(page)
    page.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def running():
    document = Document()
    document.show_live(SimpleNamespace(plan=None))
    return document


def painted(charts):
    return [chart.updatesEnabled() for chart in charts]


def test_without_a_run_charts_are_painted_at_once(charts):
    paint_in_turn(Document(), *charts)
    assert painted(charts) == [True, True]


def test_during_a_run_charts_wait_for_their_turns(qtbot, running, charts):
    paint_in_turn(running, *charts)
    assert painted(charts) == [False, False]
    qtbot.waitUntil(lambda: all(painted(charts)))


def test_the_end_of_the_run_ends_the_wait(running, charts):
    paint_in_turn(running, *charts)
    running.show_live(None)
    assert painted(charts) == [True, True]
