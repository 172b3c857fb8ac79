"""Published networks, two synthetic plants whose optima are known, four whose optima are not, and a hand edit."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import median

import ullage
from contest import Contest
from convert import convert
from known import CASES, PUBLIC, best_known, expected, known
from synthetic.production import KINDS, plant
from target import Custom, Measurement, Target, timed
from ullage.project.replanning import with_tasks_replaced

_FIXED_TIMES = (
    "kondili-unlimited",
    "kondili-tanks",
    "kondili-zero-wait",
    "kondili-crew-steam",
    "dunn-routes",
    "chu-changeovers",
)


def warm_up() -> None:
    ullage.solve(convert(CASES / "kondili-unlimited.json"), options={"iterations": 100})


def targets() -> Iterator[Target | Custom]:
    for name in (*_FIXED_TIMES, "kondili-size-dependent"):
        proof = 10 if name in _FIXED_TIMES else None
        yield Contest(
            name, CASES / f"{name}.json", best_known(name), 10, proof_seconds=proof, known=known(name)
        )
    for row in expected(PUBLIC / "networks"):
        if row["case"] == "fermentation":
            case, value = PUBLIC / "networks" / "fermentation.json", float(row["value"])
            yield Contest("fermentation", case, value, 10, proof_seconds=10, known=f"{value:,.0f} published")
    for name, share, seconds, first, seeds in (
        ("production-week", 0.99, 30, 1, 5),
        ("production-month", 0.97, 120, 5, 3),
    ):
        yield Contest(
            name,
            CASES / f"{name}.json",
            share * best_known(name),
            seconds,
            first_plan_seconds=first,
            seeds=range(seeds),
            use_all_time=True,
            megabytes=2000,
            known=known(name),
        )
    for kind in KINDS:
        yield Contest(f"synthetic, {kind}", partial(plant, kind, 6, 6), None, 20, use_all_time=True)
    yield Custom("production-week, a hand edit replayed", "50 ms", _hand_edit)


def _hand_edit() -> Measurement:
    """Moving one batch by an hour, with the replay and all that the charts and tables show."""
    project = convert(CASES / "production-week.json")
    tasks = ullage.solve(project, options={"iterations": 100}).tasks

    def edit(number: int) -> object:
        task = tasks[number]
        moved = replace(task, start=task.start + 1, end=task.end + 1)
        return with_tasks_replaced(project, project.study().id, tasks, [task], [moved]).results[-1].report

    seconds = median(timed(partial(edit, number)) for number in range(0, len(tasks), 10))
    return Measurement(f"{1000 * seconds:.0f} ms, {len(tasks)} batches", f"{seconds:.2f}", seconds <= 0.05)
