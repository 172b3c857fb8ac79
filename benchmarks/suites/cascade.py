"""The lube oil cases of Bose and Bhattacharya, and a synthetic plant that is too large to prove."""

import json
import math
from collections.abc import Iterator
from functools import partial

import ullage
from contest import Contest
from converters.cascade import convert
from known import CASES, best_known, known
from synthetic.cascade import synthetic_case
from synthetic.piping import with_closing_stocks
from target import Custom, Measurement, Target


def warm_up() -> None:
    for method in ("auto", "dfbb", "exact"):
        ullage.solve(
            _synthetic(4, 4, 40), method=method, options={"iterations": 100 if method == "exact" else 200_000}
        )


def targets() -> Iterator[Target | Custom]:
    published = [_lube(f"lube-{number:02}", 1, 10) for number in range(1, 26)]
    yield from published
    yield _lube("lube-changeovers", 2, 20)
    yield Contest("synthetic, 5 units, 5 streams, 90 days", partial(_synthetic, 5, 5, 90), None, 2)
    yield Contest("lube-01 with closing stocks", _with_closing_stocks, None, 10)
    yield Custom("lube-01 to lube-25", "all proven in 20 s", partial(_all_proven, published))
    base, cost = CASES / "lube-01.json", best_known("lube-01")
    yield Target("lube-01 by dfbb", base, cost, 60, method="dfbb")
    yield Target("lube-01 by exact", base, cost, 10, proof_seconds=10, method="exact")


def _lube(name: str, seconds: float, proof_seconds: float) -> Contest:
    return Contest(
        name,
        CASES / f"{name}.json",
        best_known(name),
        seconds,
        proof_seconds=proof_seconds,
        known=known(name),
    )


def _synthetic(units: int, streams: int, periods: int) -> ullage.Project:
    return convert(synthetic_case(units, streams, periods, seed=1))


def _with_closing_stocks() -> ullage.Project:
    return with_closing_stocks(convert(json.loads((CASES / "lube-01.json").read_bytes())), 0.5)


def _all_proven(cases: list[Contest]) -> Measurement:
    times = [max(each.ours.reached, each.ours.proven) for each in cases]
    proofs = list(filter(math.isfinite, times))
    return Measurement(f"{len(proofs)} proven", f"{sum(proofs):.2f}", sum(times) <= 20)
