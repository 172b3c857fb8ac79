"""Cascades for the tests, and a brute force that knows nothing of Ullage."""

import json
import random
from fractions import Fraction
from functools import cache
from itertools import product

from converters.cascade import convert
from target import CASES
from ullage.project.project import Project


def lube(name: str) -> Project:
    return convert(json.loads((CASES / f"lube-{name}.json").read_text()))


def small_case(**changes) -> dict:
    """Two units and two streams, in round numbers."""
    stream = {"feed_rates": [10, 10], "yields": [1, 0.5], "capacities": [40, 40, 40], "initial": [30, 20, 0]}
    return {
        "periods": 4,
        "min_run": 2,
        "units": [
            {"name": "Extractor", "initial_stream": "Light", "changeover_cost": 7},
            {"name": "Finisher", "initial_stream": "Light", "changeover_cost": 3},
        ],
        "streams": [
            stream
            | {
                "name": "Light",
                "arrival_rate": 4,
                "spill_cost": 1,
                "shortfall_cost": 5,
                "liftings": {"3": 12},
            },
            stream
            | {
                "name": "Heavy",
                "arrival_rate": 8,
                "spill_cost": 2,
                "shortfall_cost": 6,
                "liftings": {"4": 5},
            },
        ],
    } | changes


def random_case(seed: int) -> dict:
    """Tiny and tight, so that exact fits, straddled liftings and impossible plants all turn up."""
    draw = random.Random(seed)
    units, streams, periods = draw.choice(
        [(1, 3, 9), (2, 2, 9), (2, 3, 6), (3, 2, 6), (3, 3, 4), (4, 2, 5), (2, 1, 3)]
    )
    names = [f"S{number}" for number in range(streams)]
    changeovers = draw.choice([0, 1, 10])

    def stream(name):
        capacities = [draw.randint(8, 30) for _ in range(units + 1)]
        initial = [draw.randint(capacity // 4, capacity) for capacity in capacities[:-1]]
        return {
            "name": name,
            "arrival_rate": draw.randint(0, 5),
            "feed_rates": [draw.randint(2, 6) for _ in range(units)],
            "yields": [draw.choice([0.3, 0.5, 0.7, 1]) for _ in range(units)],
            "spill_cost": draw.randint(0, 9),
            "shortfall_cost": draw.randint(0, 9),
            "capacities": capacities,
            "initial": [*initial, draw.randint(0, 6)],
            "liftings": {
                str(draw.randint(1, periods)): draw.randint(1, 14) for _ in range(draw.randint(0, 3))
            },
        }

    return {
        "periods": periods,
        "min_run": draw.randint(1, 3),
        "units": [
            {
                "name": f"U{number}",
                "initial_stream": draw.choice([*names, *names, None]),
                "changeover_cost": changeovers * draw.randint(0, 4),
            }
            for number in range(units)
        ],
        "streams": [stream(name) for name in names],
    }


def brute_force(case: dict) -> float | None:
    """The least cost over every choice in every period, in exact arithmetic, or None if no plan exists."""
    units, streams = case["units"], case["streams"]
    names = [stream["name"] for stream in streams]
    tenths = [[int(10 * Fraction(str(share))) for share in stream["yields"]] for stream in streams]

    @cache
    def best(period, levels, running, ages):
        if period > case["periods"]:
            return 0
        costs = []
        for choice in product(range(len(streams)), repeat=len(units)):
            changed = [now != before for now, before in zip(choice, running, strict=True)]
            if any(change and age < case["min_run"] for change, age in zip(changed, ages, strict=True)):
                continue
            cost = sum(
                10 * unit["changeover_cost"]
                for unit, change, before in zip(units, changed, running, strict=True)
                if change and before is not None
            )
            after = []
            for index, stream in enumerate(streams):
                tanks = list(levels[index])
                due = 10 * stream["liftings"].get(str(period), 0)
                cost += max(0, due - tanks[-1]) * stream["shortfall_cost"]
                tanks[-1] = max(0, tanks[-1] - due)
                tanks[0] += 10 * stream["arrival_rate"]
                for unit, chosen in enumerate(choice):
                    if chosen == index:
                        tanks[unit] -= 10 * stream["feed_rates"][unit]
                        tanks[unit + 1] += stream["feed_rates"][unit] * tenths[index][unit]
                cost += max(0, tanks[0] - 10 * stream["capacities"][0]) * stream["spill_cost"]
                tanks[0] = min(tanks[0], 10 * stream["capacities"][0])
                if not all(
                    0 <= level <= 10 * most for level, most in zip(tanks, stream["capacities"], strict=True)
                ):
                    break
                after.append(tuple(tanks))
            else:
                older = tuple(
                    1 if change else min(age + 1, case["min_run"])
                    for change, age in zip(changed, ages, strict=True)
                )
                if (rest := best(period + 1, tuple(after), choice, older)) is not None:
                    costs.append(cost + rest)
        return min(costs, default=None)

    opening = tuple(tuple(10 * level for level in stream["initial"]) for stream in streams)
    running = tuple(names.index(unit["initial_stream"]) if unit["initial_stream"] else None for unit in units)
    found = best(1, opening, running, (case["min_run"],) * len(units))
    return None if found is None else found / 10
