"""Heat recovery: the two published cases, then the public stream tables if they are there."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import ullage
from contest import Contest
from convert import convert
from known import CASES, PUBLIC, best_known, expected, known
from target import Custom, Measurement, Target, timed
from ullage.solving.parts import Parts
from ullage.studies.heat import KIND

_PINCH, _MATCHES = PUBLIC / "pinch", PUBLIC / "matches"


def warm_up() -> None:
    ullage.solve(convert(CASES / "heat-20sp1.csv"))
    ullage.solve(convert(CASES / "heat-10sp1.csv"), method="milp", time_limit=1)


def targets() -> Iterator[Target | Custom]:
    for name, seconds, proof_seconds in (("heat-10sp1", 5, 5), ("heat-20sp1", 10, None)):
        yield Contest(
            name,
            CASES / f"{name}.csv",
            best_known(name),
            seconds,
            proof_seconds=proof_seconds,
            seeds=range(10),
            known=known(name),
        )
    yield from _match_targets()
    if rows := expected(_PINCH):
        yield Contest("pavao-et-al-example-2", _PINCH / "pavao-et-al-example-2.csv", None, 5)
        yield Custom(
            f"pinch, {len(rows)} tables", "utilities within 0.1%, in 0.1 s each", partial(_pinch, rows)
        )
    small, fewest = CASES / "heat-10sp1.csv", best_known("heat-10sp1")
    yield Target("heat-10sp1 by milp", small, fewest, 10, proof_seconds=10, method="milp")
    yield Target("heat-10sp1 by tabu", small, fewest, 10, method="tabu")
    yield Target("heat-20sp1 by tabu", CASES / "heat-20sp1.csv", 20, 10, method="tabu")


def _match_targets() -> Iterator[Target | Custom]:
    published = []
    for row in expected(_MATCHES):
        case = _MATCHES / f"{row['case']}.csv"
        if row["utility_cost"] == "infeasible":
            yield Custom(case.stem, "names the stream out of reach", partial(_out_of_reach, case))
            continue
        count, priced = int(row["best_known_matches"]), {"utility_cost": float(row["utility_cost"])}
        contest = Contest(case.stem, case, count, 60, breakdown=priced, known=f"{count} published")
        # The two with the widest published gaps get all their time, to show how far the count can fall.
        if case.stem == "unbalanced20":
            contest = replace(contest, use_all_time=True)
        elif case.stem == "large_scale0":
            contest = replace(contest, value=count - 1, use_all_time=True, megabytes=2000)
        published.append((contest, count))
        yield contest
    if published:
        wanted = "the published count on four in five, and never over 5% or two matches above it"
        yield Custom(f"matches, {len(published)} tables", wanted, partial(_share_at_best, published))


def _share_at_best(published: list[tuple[Contest, int]]) -> Measurement:
    counts = [(contest.ours.objective or math.inf, count) for contest, count in published]
    hits = sum(found <= count for found, count in counts)
    near = all(found - count <= max(2, 0.05 * count) for found, count in counts)
    worst = max(found - count for found, count in counts)
    return Measurement(
        f"{hits} at or below it, at worst {worst:+g}", "", near and 5 * hits >= 4 * len(counts)
    )


def _pinch(rows: list[dict[str, str]]) -> Measurement:
    """The time is that of the whole live preview, with its three charts."""
    errors, times = [], []
    for row in rows:
        project = convert(_PINCH / f"{row['case']}.csv")
        show = partial(Parts(KIND).preview.preview, project.inputs(project.study()))
        times.append(timed(show))
        figures = {figure.title: figure.value for figure in show().figures}
        for title, column in (("Hot utility", "hot_utility_kW"), ("Cold utility", "cold_utility_kW")):
            errors.append(abs(float(figures[title]) - float(row[column])) / max(float(row[column]), 1.0))
    return Measurement(
        f"worst error {max(errors):.4%}", f"{max(times):.3f}", max(errors) <= 1e-3 and max(times) < 0.1
    )


def _out_of_reach(case: Path) -> Measurement:
    result = ullage.solve(convert(case))
    named = [name for cause in result.to_json()["causes"] for name in cause["equipment"]]
    met = result.status == "infeasible" and bool(named)
    return Measurement(", ".join([result.status, *named]), f"{result.log.seconds:.2f}", met)
