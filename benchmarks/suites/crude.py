"""The four cases of Lee et al., a refinery's month, and synthetic sites of up to 90 days and 30 tanks."""

from collections.abc import Iterator
from functools import partial
from statistics import median

import ullage
from contest import Contest
from convert import convert
from known import CASES, best_known, known
from synthetic.crude import large_site, terminal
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
