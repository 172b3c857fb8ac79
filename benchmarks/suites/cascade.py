"""The lube oil cases of Bose and Bhattacharya, and synthetic plants that are too large to prove."""

import random
from functools import partial
from typing import Any

import ullage
from convert import convert
from converters import cascade
from target import CASES, Custom, Measurement, Target, best_known

_PUBLISHED = [f"lube-{number:02}" for number in range(1, 26)]


def synthetic_case(units: int, streams: int, periods: int, seed: int) -> dict[str, Any]:
    """A balanced plant that is slightly overloaded at both ends, with liftings about every week."""
    draw = random.Random(seed)
    names = [f"Grade {number + 1}" for number in range(streams)]

    def stream(name: str) -> dict[str, Any]:
        yields = [round(draw.uniform(0.6, 1), 2) for _ in range(units)]
        flows = [draw.uniform(800, 1300)]
        for share in yields:
            flows.append(flows[-1] * share)
        capacities = [round(10 * flow, -2) for flow in (*flows[:-1], 2 * flows[-1])]
        return {
            "name": name,
            "arrival_rate": round(1.03 * flows[0] / streams),
            "feed_rates": [round(flow * draw.uniform(0.95, 1.05)) for flow in flows[:-1]],
            "yields": yields,
            "spill_cost": draw.randint(8, 14),
            "shortfall_cost": draw.randint(16, 28),
            "capacities": capacities,
            "initial": [round(flow * draw.uniform(2, 7), -2) for flow in flows],
            "liftings": {
                str(period): round(flows[-1] * 8 / streams * draw.uniform(0.6, 1.5), -1)
                for period in range(draw.randint(6, 12), periods + 1, 7)
            },
        }

    return {
        "source": "synthetic",
        "periods": periods,
        "min_run": 3,
        "units": [
            {
                "name": f"Unit {number + 1}",
                "initial_stream": draw.choice(names),
                "changeover_cost": 100 * draw.randint(1, 7),
            }
            for number in range(units)
        ],
        "streams": [stream(name) for name in names],
    }


def _synthetic(units: int, streams: int, periods: int) -> ullage.Project:
    return cascade.convert(synthetic_case(units, streams, periods, seed=1))


def _all_published() -> Measurement:
    results = {name: ullage.solve(convert(CASES / f"{name}.json"), time_limit=20) for name in _PUBLISHED}
    proven = sum(
        result.status == "optimal" and abs((result.objective or 0.0) - best_known(name)) < 0.006
        for name, result in results.items()
    )
    seconds = sum(result.log.seconds for result in results.values())
    return Measurement(f"{proven} proven", f"{seconds:.2f}", proven == len(results) and seconds <= 20)


def warm_up() -> None:
    for method in ("auto", "dfbb", "exact"):
        ullage.solve(
            _synthetic(4, 4, 40), method=method, options={"iterations": 100 if method == "exact" else 200_000}
        )


def targets() -> list[Target | Custom]:
    def published(name: str, seconds: float, proof_seconds: float) -> Target:
        return Target(name, CASES / f"{name}.json", best_known(name), seconds, proof_seconds=proof_seconds)

    base = CASES / "lube-01.json"
    return [
        *(published(name, 1, 10) for name in _PUBLISHED),
        Custom("lube-01 to lube-25", "all proven in 20 s", _all_published),
        published("lube-changeovers", 2, 20),
        Target("lube-01 by dfbb", base, best_known("lube-01"), 60, method="dfbb"),
        Target("lube-01 by exact", base, best_known("lube-01"), 10, proof_seconds=10, method="exact"),
        Target("synthetic, 5 units, 5 streams, 90 days", partial(_synthetic, 5, 5, 90), None, 2),
    ]
