"""The four cases of Lee et al., a refinery's month, and synthetic sites of up to 90 days and 30 tanks."""

from functools import partial
from statistics import median

import ullage
from convert import convert
from crude_sites import large_site, terminal
from target import CASES, Custom, Measurement, Target, best_known, timed

_TEXTBOOK = ("crude-1", "crude-2", "crude-2-late", "crude-3", "crude-4")
_REPRESENTATIONS = ("mos", "mos-sst", "mos-fst", "sos")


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


def _redraw() -> Measurement:
    """What an edit on the Gantt chart costs."""
    result = ullage.solve(convert(CASES / "crude-month.json"), options={"iterations": 1}, time_limit=10)
    replay, report = result.kind.part("replay", "replay"), result.kind.part("report", "report")
    seconds = min(
        timed(lambda: report(result.inputs, result.plan, replay(result.inputs, result.plan)))
        for _ in range(5)
    )
    return Measurement(f"{1000 * seconds:.0f} ms", f"{seconds:.3f}", seconds < 0.05)


def warm_up() -> None:
    ullage.solve(convert(CASES / "crude-1.json"), options={"iterations": 1})


def targets() -> list[Target | Custom]:
    def margin(case: str, seconds: float, method: str = "auto", share: float = 1.0) -> Target:
        name = f"{case}, margin" if method == "auto" else f"{case} by {method}"
        seeds = (0, 1, 2) if method == "auto" else (0,)
        return Target(
            name,
            CASES / f"{case}.json",
            share * best_known(case, "margin"),
            seconds,
            method=method,
            seeds=seeds,
        )

    def logistics(case: str) -> Target:
        value = best_known(case, "logistics")
        return Target(
            f"{case}, logistics", CASES / f"{case}.json", value, 90, options={"objective": "logistics"}
        )

    month = CASES / "crude-month.json"
    return [
        *(margin(case, 10) for case in _TEXTBOOK),
        *(margin("crude-1", 90, method, 0.98 if method == "mos-fst" else 1.0) for method in _REPRESENTATIONS),
        margin("crude-1", 90, "global"),
        *(
            Target(f"crude-3 by {method}", CASES / "crude-3.json", None, 20, method=method, use_all_time=True)
            for method in _REPRESENTATIONS
        ),
        *(logistics(f"crude-{number}") for number in range(1, 5)),
        Target("crude-month, first schedule", month, None, 15),
        Target("crude-month", month, 52_000, 120, use_all_time=True, megabytes=2000),
        Custom("crude-month, replay and report", "under 50 ms", _redraw),
        Target("synthetic terminal, first schedule", terminal, None, 15),
        Target("synthetic, 90 days and 30 tanks", partial(large_site, 90), None, 120),
        Custom("synthetic, 30 / 60 / 90 days by rolling", "90 days in 4.5 times the time of 30", _growth),
    ]
