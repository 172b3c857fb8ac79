"""The thesis's batch cases, and a synthetic order book of industrial size."""

from collections.abc import Iterator
from functools import partial

import ullage
from contest import Contest
from known import CASES, best_known, known
from synthetic.batch import synthetic_orders

_PROVEN = ("single-8", "single-12", "single-18", "single-25", "single-29", "multi-5", "multi-8")


def warm_up() -> None:
    ullage.solve(synthetic_orders(10, "makespan"), options={"iterations": 100})


def targets() -> Iterator[Contest]:
    for size, seconds in (*((size, 5) for size in _PROVEN), ("multi-10", 20)):
        name = f"batch-{size}"
        case = CASES / f"{name}.json"
        yield Contest(
            name, case, best_known(name), seconds, tolerance=1e-6, seeds=range(5), known=known(name)
        )
    for objective, families in (("earliness", 0), ("makespan", 0), ("tardiness", 6)):
        name = f"500 synthetic orders, {objective}{', changeovers' * bool(families)}"
        orders = partial(synthetic_orders, 500, objective, families)
        yield Contest(name, orders, None, 2, use_all_time=True, megabytes=1000)
