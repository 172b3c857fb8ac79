"""The four cases of Lee et al., a refinery's month, and synthetic sites of up to 90 days and 30 tanks."""

import math
import threading
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import starmap
from statistics import median

import ullage
from contest import Contest
from convert import convert
from known import CASES, best_known, known
from synthetic.crude import large_site, terminal, with_shared_lines
from synthetic.crude_known import known_terminal
from target import Custom, Measurement, Target

_REPRESENTATIONS = ("mos", "mos-sst", "mos-fst", "sos")


def warm_up() -> None:
    ullage.solve(convert(CASES / "crude-1.json"), options={"iterations": 1})


def targets() -> Iterator[Target | Custom]:
    for case in ("crude-1", "crude-2", "crude-2-late", "crude-3", "crude-4"):
        yield _textbook(case, "margin", 10, seeds=3)
    for case in ("crude-1", "crude-2", "crude-3", "crude-4"):
        yield _textbook(case, "logistics", 90, seeds=1)
    yield Contest(
        "crude-month",
        CASES / "crude-month.json",
        52_000,
        120,
        first_plan_seconds=15,
        use_all_time=True,
        megabytes=2000,
        known=known("crude-month"),
    )
    yield Contest("synthetic terminal", terminal, None, 15)
    yield Contest("synthetic, 90 days and 30 tanks", partial(large_site, 90), None, 120)
    for method in (*_REPRESENTATIONS, "global"):
        margin = best_known("crude-1", "margin") * (0.98 if method == "mos-fst" else 1)
        yield Target(f"crude-1 by {method}", CASES / "crude-1.json", margin, 90, method=method)
    for method in _REPRESENTATIONS:
        yield Target(
            f"crude-3 by {method}", CASES / "crude-3.json", None, 20, method=method, use_all_time=True
        )
    yield Target("synthetic, 30 days with shared lines", _month_with_shared_lines, None, 30)
    yield Custom("synthetic terminal, first plan on one thread", "20 seeds of 20 within 5 s", _terminal_seeds)
    yield Custom(
        "100 synthetic terminals with pins, first plan on one thread", "98 within 5 s", _pinned_terminals
    )
    yield Custom("synthetic, 30 / 60 / 90 days by rolling", "90 days in 4.5 times the time of 30", _growth)


def _textbook(case: str, objective: str, seconds: float, seeds: int) -> Contest:
    return Contest(
        f"{case}, {objective}",
        CASES / f"{case}.json",
        best_known(case, objective),
        seconds,
        options={"objective": objective},
        seeds=range(seeds),
        known=known(case, objective),
    )


def _growth() -> Measurement:
    """Three times the days should take about three times as long. Each time is the median of three seeds."""
    seconds = {}
    for days in (30, 60, 90):
        results = [
            ullage.solve(large_site(days), method="rolling", time_limit=120, seed=seed) for seed in range(3)
        ]
        seconds[days] = median(
            each.log.seconds if each.status == "feasible" else float("inf") for each in results
        )
    shown = " / ".join(f"{each:.1f}" for each in seconds.values())
    return Measurement(f"{seconds[90] / seconds[30]:.1f} times", shown, seconds[90] <= 4.5 * seconds[30])


def _month_with_shared_lines() -> ullage.Project:
    return with_shared_lines(large_site(30))


def _terminal_seeds() -> Measurement:
    return _first_plans([(terminal(), seed) for seed in range(20)], 20)


def _pinned_terminals() -> Measurement:
    """Their seeds are ones that no test uses."""
    return _first_plans([(known_terminal(seed).project, 0) for seed in range(1000, 1100)], 98)


def _first_plans(cases: Sequence[tuple[ullage.Project, int]], wanted: int) -> Measurement:
    def seconds(project: ullage.Project, seed: int) -> float:
        stop = threading.Event()

        def watch(result: ullage.Result) -> None:
            if result.objective is not None:
                stop.set()

        log = ullage.solve(project, time_limit=5, threads=1, seed=seed, stop=stop, watch=watch).log
        return next((step.seconds for step in log.progress if step.objective is not None), math.inf)

    found = [each for each in starmap(seconds, cases) if each <= 5]
    times = f"median {median(found):.1f}, longest {max(found):.1f}" if found else ""
    return Measurement(f"{len(found)} of {len(cases)}", times, len(found) >= wanted)
