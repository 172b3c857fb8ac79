"""Equipment allocation: all three objectives for ten seeds, and the published searches."""

import json
from collections.abc import Iterator

import ullage
from contest import Contest
from convert import convert
from converters import allocation
from known import CASES, best_known, known
from target import Target

_SEEDS = range(10)
# The seconds allowed, and the proven units and floors at the best throughput (cases/expected.csv).
_OPTIMA = {"allocation-small": (5, 8, 7), "allocation-medium": (10, 17, 19), "allocation-large": (60, 29, 18)}
_NO_RANKING = {"ranking_seconds": 0}


def warm_up() -> None:
    ullage.solve(convert(CASES / "allocation-small.json"), options=_NO_RANKING)


def targets() -> Iterator[Target]:
    for name, (seconds, units, floors) in _OPTIMA.items():
        yield Contest(
            name,
            CASES / f"{name}.json",
            best_known(name),
            seconds,
            tolerance=1e-3,
            tie_break={"units": units, "floors": floors},
            options=_NO_RANKING,
            seeds=_SEEDS,
            known=known(name),
        )
    small, best = CASES / "allocation-small.json", best_known("allocation-small")
    for method in ("tabu", "descent"):
        yield Target(f"allocation-small by {method}", small, best, 20, method=method, seeds=_SEEDS)
    yield Target("allocation-large, first design", CASES / "allocation-large.json", None, 1)
    yield Target(
        "allocation-large, groups of three",
        _groups_of_three,
        best_known("allocation-large"),
        60,
        proof_seconds=60,
        options=_NO_RANKING,
    )


def _groups_of_three() -> ullage.Project:
    case = json.loads((CASES / "allocation-large.json").read_bytes())
    return allocation.convert(case | {"max_parallel": 3, "max_series": 3})
