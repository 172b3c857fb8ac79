"""The plan with its schedule: the best known profit, the Lagrangian bound, and the larger example."""

import ullage
from convert import convert
from synthetic_refinery import refinery_large
from target import CASES, Custom, Measurement, Target

SMALL = CASES / "refinery-small.json"
PLAN_ALONE = 683.84
THESIS_GAP = 0.038


def targets() -> list[Target | Custom]:
    return [
        Target("refinery-small", SMALL, 663, 60, seeds=range(5)),
        Custom("refinery-small by lagrangian", f"656.4 and a bound below {PLAN_ALONE} in 120 s", _lagrangian),
        Target("refinery-large", refinery_large, None, 60),
        Custom("refinery-large", "above sequential, gap under 3.8% in 300 s", _larger),
    ]


def _lagrangian() -> Measurement:
    result = ullage.solve(convert(SMALL), method="lagrangian", time_limit=120)
    profit, bound = result.objective or 0.0, result.bound or PLAN_ALONE
    value = f"{profit:.2f}, bound {bound:.2f} {result.log.bound_note}".strip()
    return Measurement(value, f"{result.log.seconds:.1f}", profit >= 0.99 * 663 and bound < PLAN_ALONE)


def _larger() -> Measurement:
    project = refinery_large()
    sequential = ullage.solve(project, method="sequential", time_limit=300).objective or 0.0
    result = ullage.solve(project, time_limit=300)
    profit, gap = result.objective or 0.0, 1.0 if result.gap is None else result.gap
    value = f"{profit:.2f}, gap {gap:.2%}; sequential {sequential:.2f}"
    return Measurement(value, f"{result.log.seconds:.1f}", profit > sequential and gap < THESIS_GAP)
