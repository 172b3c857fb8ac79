"""What changed between two schedules."""

import math
from collections.abc import Sequence

from ullage.solving.reports.report import Heading, ResultTable
from ullage.solving.result import Result
from ullage.solving.schedules.desk import Placement, task_words

Pair = tuple[Placement | None, Placement | None]


def _key(task: Placement) -> tuple[object, ...]:
    return (
        task.resource,
        task.subject,
        *(float(f"{each:.6g}") + 0.0 for each in (round(task.start, 6), task.end, task.amount or 0)),
    )


def changed_tasks(before: Sequence[Placement], after: Sequence[Placement]) -> list[Pair]:
    """(old, new) for each task that differs, in order of time. None stands for added or deleted."""
    # After a hand edit nearly all are exactly as they were, and rounding thousands of them is slow.
    same = set(before) & set(after)
    before, after = ([task for task in tasks if task not in same] for tasks in (before, after))
    old_keys, new_keys = set(map(_key, before)), set(map(_key, after))
    came: dict[str, list[Placement]] = {}
    for task in after:
        if _key(task) not in old_keys:
            came.setdefault(task.subject, []).append(task)
    pairs: list[Pair] = []
    for old in before:
        if _key(old) not in new_keys:
            rivals = came.get(old.subject, [])
            new = min(
                rivals,
                key=lambda task: (task.resource != old.resource, abs(task.start - old.start)),
                default=None,
            )
            if new:
                rivals.remove(new)
            pairs.append((old, new))
    pairs += [(None, task) for tasks in came.values() for task in tasks]
    return sorted(pairs, key=lambda pair: min(task.start for task in pair if task))


def changes_table(before: Result, after: Result) -> ResultTable:
    measures = after.inputs.measures

    def words(result: Result, task: Placement | None) -> str:
        if task is None:
            return ""
        amount = "" if task.amount is None else f", {measures.quantity(task.amount, digits=5)}"
        when = f"{measures.moment(task.start)} to {measures.moment(task.end)}"
        return f"{task_words(result.inputs, task)}, {when}{amount}"

    rows = [
        {"change": _kind_of(old, new), "before": words(before, old), "after": words(after, new)}
        for old, new in changed_tasks(before.tasks, after.tasks)
    ]
    headings = Heading("change", "Change"), Heading("before", "Before"), Heading("after", "Now")
    return ResultTable("changes", "Changed tasks", headings, rows)


def _kind_of(old: Placement | None, new: Placement | None) -> str:
    if old is None or new is None:
        return "Added" if new else "Deleted"
    if old.resource != new.resource:
        return "Reassigned"
    return "Resized" if math.isclose(old.start, new.start, abs_tol=1e-6) else "Moved"
