import random

import pytest
from PySide6.QtGui import QColor

from ullage.solving.reports.report import Task
from ullage_gui.features.charts.lane import Lane
from ullage_gui.features.charts.timeline import Span


@pytest.mark.parametrize("seed", range(5))
def test_every_bar_of_a_crowded_lane_is_painted_one_way_or_the_other(seed):
    chance, tasks, time = random.Random(seed), [], 0.0
    for _ in range(500):
        start = time + chance.choice((0, 0.3, 6))
        time = start + chance.choice((0.01, 0.5, 2, 30))
        tasks.append(Task(resource="R", label="", start=start, end=time, lane="r"))
    lane = Lane(tasks, lambda *_: (QColor("red"), QColor("red")), 1e-9)
    for span in (Span(0, time, 800), Span(time / 3, time / 2, 800), Span(100, 160, 800)):
        (strip,) = lane.slivers(span, 800)
        inked = {x for x in range(800) if strip.pixelColor(x, 0).alpha()}
        alone = [bar.task for bar in lane.bars_in(span)]
        inked |= {x for task in alone for x in range(int(span.x(task.start)), int(span.x(task.end)) + 1)}
        reach = [range(int(span.x(task.start)) - 1, int(span.x(task.end)) + 2) for task in tasks]
        assert all(inked.intersection(pixels) for pixels in reach if pixels[0] >= 0 and pixels[-1] < 800)
        assert inked <= {x for pixels in reach for x in pixels}
