"""Equipment allocation: all three objectives for ten seeds, and the published searches."""

import json
import math
from functools import partial

import ullage
from convert import convert
from converters.allocation import convert as convert_case
from target import CASES, Custom, Measurement, Target, best_known

SEEDS = range(10)
# The seconds allowed, and the proven units and floors at the best throughput (cases/expected.csv).
_OPTIMA = {"allocation-small": (5, 8, 7), "allocation-medium": (10, 16, 17), "allocation-large": (60, 29, 18)}


def warm_up() -> None:
    ullage.solve(convert(CASES / "allocation-small.json"))


def targets() -> list[Target | Custom]:
    found: list[Target | Custom] = [
        Custom(
            case,
            f"{best_known(case):.7g} kg/h, {units} units, {floors} floors in {seconds} s, {len(SEEDS)} seeds",
            partial(_all_objectives, case),
        )
        for case, (seconds, units, floors) in _OPTIMA.items()
    ]
    small, large = CASES / "allocation-small.json", CASES / "allocation-large.json"
    best = best_known("allocation-small")
    return [
        *found,
        Target("allocation-small by tabu", small, best, 20, method="tabu", seeds=SEEDS),
        Target("allocation-small by descent", small, best, 20, method="descent", seeds=SEEDS),
        Target("allocation-large, first design", large, None, 1),
        Target(
            "allocation-large, groups of three",
            lambda: convert_case(json.loads(large.read_bytes()) | {"max_parallel": 3, "max_series": 3}),
            best_known("allocation-large"),
            60,
            proof_seconds=60,
            options={"ranking_seconds": 0},
        ),
    ]


def _all_objectives(case: str) -> Measurement:
    """The worst times over the seeds, to reach the optimum and to prove it."""
    seconds, units, floors = _OPTIMA[case]
    project = convert(CASES / f"{case}.json")
    reached, proven = [], []

    def note(result: ullage.Result, times: list[float]) -> None:
        found = result.verdict
        if found and found.tie_break == (units, floors) and abs(found.objective - best_known(case)) < 1e-3:
            times.append(result.log.seconds)

    for seed in SEEDS:
        times: list[float] = []
        result = ullage.solve(
            project,
            time_limit=seconds,
            seed=seed,
            options={"ranking_seconds": 0},
            watch=partial(note, times=times),
        )
        note(result, times)
        reached.append(min(times, default=math.inf))
        proven.append(result.log.seconds if result.status == "optimal" else math.inf)
    hits = sum(map(math.isfinite, reached))
    proof = f"proven {max(proven):.2f}" if math.isfinite(max(proven)) else "not proven"
    time = f"{max(reached):.2f}, {proof}" if hits == len(SEEDS) else "not reached"
    return Measurement(f"{hits} of {len(SEEDS)} seeds", time, hits == len(SEEDS))
