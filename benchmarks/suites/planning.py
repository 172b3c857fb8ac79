"""Whole plants, proofs of the classic pooling cases, and plans for the large pooling networks."""

import json
import runpy
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import ullage
from contest import Contest
from convert import convert
from known import CASES, PUBLIC, best_known, expected, known
from target import Custom, Measurement, Target

_POOLING, _NETWORKS, _COMPLEX = PUBLIC / "pooling", PUBLIC / "networks", PUBLIC / "complex" / "complex-1.json"
_SOON = 3
_COMPLEX_PROFIT = 34_164_500


def warm_up() -> None:
    ullage.solve(convert(CASES / "williams-food-2.json"), time_limit=10)
    if large := next(_POOLING.glob("spp*.json"), None):
        ullage.solve(convert(large), time_limit=2)


def targets() -> Iterator[Target | Custom]:
    yield from _whole_plants()
    yield from _pooling()


def _whole_plants() -> Iterator[Target | Custom]:
    for name in ("williams-refinery", "williams-food-2"):
        yield Contest(name, CASES / f"{name}.json", best_known(name), 2, proof_seconds=2, known=known(name))
    for row in expected(_NETWORKS):
        case, profit = (
            _NETWORKS / f"{row['case']}.json",
            float(row["value"]) * (1 if row["sense"] == "max" else -1),
        )
        data, stated = (
            json.loads(case.read_bytes()),
            f"{profit:,.7g} {'published' if row['published'] else 'proven'}",
        )
        if data.get("form") == "processes":
            yield Contest(row["case"], case, profit, 2, tolerance=1e-4, proof_seconds=2, known=stated)
        elif data["study"] == "planning":
            yield Contest(row["case"], case, profit, 60, seeds=range(5), known=stated)
    if _COMPLEX.exists():
        published = json.loads(_COMPLEX.read_bytes())["published"]["best_profit"]
        yield Contest(
            "complex-1", _COMPLEX, _COMPLEX_PROFIT, 30, seeds=range(10), known=f"{published:,.0f} published"
        )
        yield Custom("complex-1, by its own checker", "accepted, with a bound, in 30 s", _checked_complex)


def _checked_complex() -> Measurement:
    result = ullage.solve(convert(_COMPLEX), time_limit=30)
    flows = {row["name"]: row["amount"] for row in result.to_json()["tables"]["flows"]}
    evaluate = runpy.run_path(str(_COMPLEX.with_name("check.py")))["evaluate"]
    profit, bound = evaluate(json.loads(_COMPLEX.read_bytes()), flows), result.bound or 0.0
    met = _COMPLEX_PROFIT <= profit <= bound + 1
    return Measurement(f"{profit:,.2f}, bound {bound:,.0f}", f"{result.log.seconds:.1f}", met)


def _pooling() -> Iterator[Target | Custom]:
    for row in expected(_POOLING):
        name, profit = row["case"], float(row["best_known_profit"])
        case = _POOLING / f"{name}.json"
        if row["upper_bound"] == row["best_known_profit"]:
            # Most of the collection's files state their optimum.
            standing = "published" if "objective" in json.loads(case.read_bytes()) else "proven"
            yield Contest(name, case, profit, 10, proof_seconds=10, known=f"{profit:,.7g} {standing}")
            continue
        if name.startswith("spp"):
            yield Contest(name, case, 0.995 * profit, 30, seeds=range(3), known=f"{profit:,.7g} published")
        else:
            yield Contest(name, case, profit + 1, 60, megabytes=2000, known=f"{profit:,.7g} best known")
        yield Custom(
            f"{name}, after {_SOON} s and 60 s", "the first within 10% of the second", partial(_early, case)
        )


def _early(case: Path) -> Measurement:
    """Two runs, since a run's shares of time depend on its limit."""
    project = convert(case)
    soon, late = (ullage.solve(project, time_limit=seconds).objective or 0.0 for seconds in (_SOON, 60))
    return Measurement(f"{soon:,.7g} and {late:,.7g}", "", soon >= 0.9 * late)
