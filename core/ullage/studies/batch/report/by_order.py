"""The Gantt chart turned round: a lane for each order, and its units on the bars."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from ullage.solving.reports.report import Report, Task


def by_order(report: Report) -> Report:
    """Orders come in the order in which they start."""
    journeys: dict[str, list[Task]] = defaultdict(list)
    for task in sorted(report.tasks, key=lambda task: task.start):
        about = (*task.about, task.lane)
        journeys[task.chain].append(
            replace(task, lane=task.chain, caption=task.resource, about=about, chain="", placement=None)
        )
    waits = [
        replace(after, start=before.end, end=after.start, style="faint", caption="waits", lines=())
        for journey in journeys.values()
        for before, after in pairwise(journey)
        if after.start - before.end > 1e-9 * report.horizon
    ]
    return replace(
        report,
        lanes=list(journeys),
        tasks=[task for journey in journeys.values() for task in journey],
        extra_bars=waits,
        flags=[replace(flag, lane=flag.about[0]) for flag in report.flags],
    )
