"""Synthetic cascades of any size, in the form of the lube cases."""

import random
from typing import Any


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
