"""Synthetic plants of three sizes and a whole year, and the speed of the search."""

import time
from collections.abc import Iterator
from functools import partial

import ullage
from contest import Contest
from convert import convert
from known import CASES, best_known, known
from synthetic.piping import with_shared_rundown
from target import Custom, Measurement, Target
from ullage.solving.budget import Budget
from ullage.solving.study import Inputs
from ullage.studies.modes.data import ModesStudy
from ullage.studies.modes.problem import build
from ullage.studies.modes.search.annealing import Annealer
from ullage.studies.modes.search.population import HOT

_SECONDS = {"modes-small": 10, "modes-medium": 20, "modes-large": 30}


def warm_up() -> None:
    project = convert(CASES / "modes-small.json")
    for method in ("auto", "tabu"):
        ullage.solve(project, method=method, options={"iterations": 10_000})


def targets() -> Iterator[Target | Custom]:
    for name, seconds in _SECONDS.items():
        yield Contest(
            name,
            CASES / f"{name}.json",
            best_known(name),
            seconds,
            first_plan_seconds=2,
            seeds=range(10),
            use_all_time=True,
            known=known(name),
        )
    yield Contest("modes-year", CASES / "modes-year.json", None, 120, megabytes=1000)
    for name, share, cost in (("a shared line", 0.9, None), ("a shared line and a dear bypass", 0.6, 0.02)):
        yield Contest(f"modes-medium with {name}", partial(_with_shared_line, share, cost), None, 20)
    within_3_percent = 1.03 * best_known("modes-small")
    yield Target("modes-small by tabu", CASES / "modes-small.json", within_3_percent, 20, method="tabu")
    yield Custom("modes-medium, moves evaluated on one core", "1,000,000 a second", _move_rate)


def _with_shared_line(share: float, bypass_cost: float | None) -> ullage.Project:
    return with_shared_rundown(convert(CASES / "modes-medium.json"), share, bypass_cost)


def _move_rate() -> Measurement:
    """Over a whole anneal, so with the cost of proposing moves and of making those that are accepted."""
    project = convert(CASES / "modes-medium.json")
    study = project.studies[0]
    assert isinstance(study, ModesStudy)
    arrays = build(Inputs(project.measures, project.plant, study)).arrays
    annealer = Annealer(Budget(), (0,), arrays.typical_cost())
    started = time.perf_counter()
    annealer.anneal(arrays, arrays.unchanged(), HOT, 5_000_000, soft=False)
    seconds = time.perf_counter() - started
    rate = annealer.work.done / seconds
    return Measurement(f"{rate:,.0f} a second", f"{seconds:.2f}", rate >= 1e6)
