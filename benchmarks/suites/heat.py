"""Heat recovery: the two published cases, then the public stream tables if they are there."""

import csv
import math
import threading
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import ullage
from convert import convert
from target import CASES, PUBLIC, Custom, Measurement, Target, best_known, timed
from ullage.studies.heat import KIND

_SECONDS, _PROOF_SECONDS = 60, 10


def warm_up() -> None:
    ullage.solve(convert(CASES / "heat-20sp1.csv"))


def targets() -> list[Target | Custom]:
    small, large = CASES / "heat-10sp1.csv", CASES / "heat-20sp1.csv"
    return [
        Target("heat-10sp1", small, best_known("heat-10sp1"), 5, proof_seconds=5, seeds=range(10)),
        Target("heat-20sp1", large, best_known("heat-20sp1"), 10, seeds=range(10)),
        Target("heat-10sp1 by milp", small, best_known("heat-10sp1"), 10, proof_seconds=10, method="milp"),
        Target("heat-10sp1 by tabu", small, best_known("heat-10sp1"), 10, method="tabu"),
        Target("heat-20sp1 by tabu", large, 20, 10, method="tabu"),
        *_pinch_targets(PUBLIC / "pinch"),
        *_match_targets(PUBLIC / "matches"),
    ]


def _expected(folder: Path) -> list[dict[str, str]]:
    if not (folder / "expected.csv").exists():
        return []
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if (folder / f"{row['case']}.csv").exists()]


def _pinch_targets(folder: Path) -> Iterator[Target | Custom]:
    if rows := _expected(folder):
        yield Custom(
            f"pinch, {len(rows)} tables",
            "utilities within 0.1%, in 0.1 s each",
            partial(_pinch, folder, rows),
        )
    if (largest := folder / "pavao-et-al-example-2.csv").exists():
        yield Target(largest.stem, largest, None, 5)


def _pinch(folder: Path, rows: list[dict[str, str]]) -> Measurement:
    """The time is that of the whole live preview, with its three charts."""
    errors, times = [], []
    for row in rows:
        project = convert(folder / f"{row['case']}.csv")
        show = partial(KIND.part("report", "preview"), project.inputs(project.study()))
        times.append(timed(show))
        figures = {figure.title: figure.value for figure in show().figures}
        for title, column in (("Hot utility", "hot_utility_kW"), ("Cold utility", "cold_utility_kW")):
            errors.append(abs(float(figures[title]) - float(row[column])) / max(float(row[column]), 1.0))
    return Measurement(
        f"worst error {max(errors):.4%}", f"{max(times):.3f}", max(errors) <= 1e-3 and max(times) < 0.1
    )


def _match_targets(folder: Path) -> Iterator[Target | Custom]:
    for row in _expected(folder):
        case = folder / f"{row['case']}.csv"
        if row["utility_cost"] == "infeasible":
            yield Custom(case.stem, "names the stream out of reach", partial(_out_of_reach, case))
        else:
            cost, matches = float(row["utility_cost"]), int(row["best_known_matches"])
            wanted = f"the utility cost, and {matches} in {_SECONDS} s"
            yield Custom(
                case.stem, wanted, partial(_matches, case, cost, matches, int(row["lower_bound"]) < matches)
            )
    if (largest := folder / "large_scale0.csv").exists():
        yield Target("large_scale0, a record", largest, 174, _SECONDS, megabytes=2000)


def _matches(case: Path, cost: float, known: int, still_open: bool) -> Measurement:
    """An open case gets all its time, in which the best known count may be beaten."""
    stop = threading.Event()

    def watch(live: ullage.Result) -> None:
        if not still_open and live.objective == known and live.log.seconds > _PROOF_SECONDS:
            stop.set()

    result = ullage.solve(convert(case), time_limit=_SECONDS, stop=stop, watch=watch)
    if result.verdict is None:
        return Measurement("no plan", "not reached", False)
    priced = math.isclose(result.verdict.breakdown["utility_cost"], cost, rel_tol=1e-6, abs_tol=1e-9)
    reached = [step.seconds for step in result.log.progress if step.objective and step.objective <= known]
    seconds = f"{reached[0]:.2f}" if reached else "not reached"
    seconds += f", proven {result.log.seconds:.2f}" if result.status == "optimal" else ""
    value = f"{result.objective:g}" + ("" if priced else ", wrong utility cost")
    return Measurement(value, seconds, priced and bool(reached))


def _out_of_reach(case: Path) -> Measurement:
    result = ullage.solve(convert(case))
    named = [name for cause in result.to_json()["causes"] for name in cause["equipment"]]
    met = result.status == "infeasible" and bool(named)
    return Measurement(", ".join([result.status, *named]), f"{result.log.seconds:.2f}", met)
