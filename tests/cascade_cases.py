"""Cascades for the tests, and a brute force that knows nothing of Ullage."""

import json
import random
from fractions import Fraction
from functools import cache
from itertools import product

from converters.cascade import convert
from known import CASES
from ullage.project.editing import add_rows, set_fields
from ullage.project.model import Project
from ullage.solving.schedules.periods import ModeRun
from ullage.studies.cascade.data import CascadePlan


def lube(name: str) -> Project:
    return convert(json.loads((CASES / f"lube-{name}.json").read_text()))


def row(project: Project, name: str):
    """Equipment or a material by name, or a mode as "Extractor: Light"."""
    unit, _, name = name.rpartition(": ")
    rows = (
        [mode for mode in project.plant.modes if mode.unit == row(project, unit).id]
        if unit
        else (*project.plant.equipment.values(), *project.plant.materials)
    )
    return next(each for each in rows if each.name == name)


def with_rows(project: Project, table: str, *rows) -> Project:
    return add_rows(project, next(each for each in project.addresses if each.name == table), rows)


def changed(project: Project, name: str, /, **fields) -> Project:
    return set_fields(project, {row(project, name).id: fields})


def plan_of(project: Project, **units: str) -> CascadePlan:
    """For `small_case`: a letter for each period of a unit, such as Extractor="LLH-"."""
    modes = {"L": "Light", "H": "Heavy"}
    return CascadePlan(
        runs=[
            ModeRun(
                unit=row(project, unit).id,
                mode=row(project, f"{unit}: {modes[letter]}").id,
                start=period,
                end=period + 1,
            )
            for unit, letters in units.items()
            for period, letter in enumerate(letters)
            if letter in modes
        ]
    )


def inputs_of(project: Project):
    return project.inputs(project.studies[0])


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


def random_case(seed: int, size: tuple[int, int, int] | None = None) -> dict:
    """Tiny and tight, so that exact fits, straddled liftings and impossible plants all turn up."""
    draw = random.Random(seed)
    units, streams, periods = size or draw.choice(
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
    """The least cost over every choice in every period, in exact arithmetic, or None if no plan exists.

    A case may list (unit, period, stream) as `blocked` or `pinned`, by index and with periods from 1.
    """
    units, streams = case["units"], case["streams"]
    names = [stream["name"] for stream in streams]
    tenths = [[int(10 * Fraction(str(share))) for share in stream["yields"]] for stream in streams]

    def options(unit, period):
        free = [each for each in range(len(streams)) if (unit, period, each) not in case.get("blocked", ())]
        pinned = {stream for *place, stream in case.get("pinned", ()) if place == [unit, period]}
        return [each for each in free or [None] if pinned <= {each}]

    @cache
    def best(period, levels, running, ages):
        if period > case["periods"]:
            return 0
        costs = []
        for choice in product(*(options(unit, period) for unit in range(len(units)))):
            changed = [now not in (before, None) for now, before in zip(choice, running, strict=True)]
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
                    case["min_run"] if now is None else 1 if change else min(age + 1, case["min_run"])
                    for now, change, age in zip(choice, changed, ages, strict=True)
                )
                held = tuple(
                    before if now is None else now for now, before in zip(choice, running, strict=True)
                )
                if (rest := best(period + 1, tuple(after), held, older)) is not None:
                    costs.append(cost + rest)
        return min(costs, default=None)

    opening = tuple(tuple(10 * level for level in stream["initial"]) for stream in streams)
    running = tuple(names.index(unit["initial_stream"]) if unit["initial_stream"] else None for unit in units)
    found = best(1, opening, running, (case["min_run"],) * len(units))
    return None if found is None else found / 10
