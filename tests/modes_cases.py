"""Plants for the tests of the modes study, and a brute force that knows only the case format."""

import itertools
import json
import random
from pathlib import Path

import numpy as np

from converters.modes import convert
from ullage.project import editing
from ullage.project.model import TableAddress
from ullage.solving.schedules.periods import ModeRun
from ullage.studies.modes.data import ModesPlan
from ullage.studies.modes.replay import replay

CASES = Path(__file__).parents[1] / "benchmarks" / "cases"


def published(name):
    return convert(json.loads((CASES / f"modes-{name}.json").read_bytes()))


def still_case():
    """One unit that turns Feed into Light or Heavy over four days."""

    def tank(name, initial, capacity, demand):
        return {
            "name": name,
            "initial": initial,
            "capacity": capacity,
            "holding_cost": 0.01,
            "demand": demand,
        }

    def mode(name, product, startup, steam):
        flows = {"consumes": {"Feed": 100}, "produces": {product: 90}}
        return {"name": name, **flows, "startup_cost": startup, "resources": {"Steam": steam}}

    modes = [
        mode("Make light", "Light", 20, 4),
        mode("Make heavy", "Heavy", 30, 8),
        {"name": "Stop", "startup_cost": 5},
    ]
    changeovers = {"Make light": {"Make heavy": 7}}
    return {
        "periods": 4,
        "units": [
            {"name": "Still", "modes": modes, "initial_mode": "Make light", "changeover_costs": changeovers}
        ],
        "products": [
            tank("Feed", 400, 500, {}),
            tank("Light", 0, 100, {"2": 90}),
            tank("Heavy", 0, 200, {"4": 150}),
        ],
        "resources": {"Steam": 10},
    }


def id_of(project, name):
    """The id of a mode, of equipment or of a resource. A tank goes before the material of its name."""
    plant = project.plant
    return next(
        row.id for row in (*plant.equipment.values(), *plant.modes, *plant.resources) if row.name == name
    )


def with_row(project, table, **fields):
    """The project with a row added to a table of its study. Text in `fields` names a row."""
    address = TableAddress(table, project.studies[0].id)
    values = {
        key: id_of(project, value) if isinstance(value, str) else value for key, value in fields.items()
    }
    return editing.add_rows(project, address, [project.table(address).row(**values)])


def inputs_of(project):
    return project.inputs(project.studies[0])


def play(project, *modes, unit="Still"):
    """Replay one mode for each period; None leaves a gap."""
    runs = [
        ModeRun(unit=id_of(project, unit), mode=id_of(project, mode), start=time, end=time + 1)
        for time, mode in enumerate(modes)
        if mode
    ]
    return replay(inputs_of(project), ModesPlan(runs=tuple(runs)))


def random_case(seed, periods=4, sizes=(3, 3), scale=1.0):
    """Shipments follow a hidden schedule, but one case in three then has one of them spoilt."""
    dice = random.Random(seed)
    names = ["A", "B", "C"]

    def varying(low, high, factor=1.0):
        values = [factor * dice.randint(low, high) for _ in range(periods)]
        return values if dice.random() < 0.3 else values[0]

    units = []
    for number, size in enumerate(sizes):
        modes = [{"name": f"U{number} stop", "startup_cost": varying(0, 5)}]
        for index in range(1, size):
            source, *targets = dice.sample(names, dice.randint(2, 3))
            modes.append(
                {
                    "name": f"U{number} M{index}",
                    "consumes": {source: scale * dice.randint(5, 30)},
                    "produces": {target: scale * dice.randint(5, 20) for target in targets},
                    "resources": {"R": dice.randint(0, 6)},
                    "startup_cost": varying(0, 20),
                    "running_cost": varying(-4, 4),
                }
            )
        own = [mode["name"] for mode in modes]
        changeovers = {a: {b: varying(0, 9) for b in own if b != a} for a in own}
        initial = dice.choice([*own, None])
        units.append(
            {"name": f"U{number}", "modes": modes, "initial_mode": initial, "changeover_costs": changeovers}
        )

    hidden = [[dice.choice(unit["modes"]) for unit in units] for _ in range(periods)]
    products = []
    for name in names:
        level, demand = 40 * scale, {}
        for period, modes in enumerate(hidden, 1):
            level += sum(
                m.get("produces", {}).get(name, 0) - m.get("consumes", {}).get(name, 0) for m in modes
            )
            if not 10 * scale <= level <= 60 * scale:
                demand[str(period)] = level - scale * dice.randint(10, 60)
                level -= demand[str(period)]
        limits = {"safety_stock": varying(0, 10, scale), "capacity": varying(60, 70, scale)}
        costs = {"holding_cost": varying(0, 5, 0.02 / scale)}
        products.append({"name": name, "initial": 40 * scale, "demand": demand, **limits, **costs})
    if seed % 3 == 0:
        dice.choice(products)["demand"][str(dice.randint(1, periods))] = dice.choice((-70, 75)) * scale
    most = max(sum(mode.get("resources", {}).get("R", 0) for mode in modes) for modes in hidden)
    return {
        "periods": periods,
        "units": units,
        "products": products,
        "resources": {"R": max(most, 1)},
        "stock_penalty": dice.choice((0.01, 0.5, 3)) / scale,
        "resource_penalty": 20,
        "recovery_fraction": dice.choice((0, 0.4, 1)),
    }


def brute_force(case, may_run=lambda mode, time: True):
    """The least cost within the limits and True, or if there is none, the least soft cost and False."""
    periods = case["periods"]

    def at(value, time):
        return value[time] if isinstance(value, list) else value

    ways = []
    for unit in case["units"]:
        allowed = [[mode for mode in unit["modes"] if may_run(mode["name"], time)] for time in range(periods)]
        ways.append(list(itertools.product(*allowed)))

    def total(figure):
        """A figure of each unit's sequence, summed for every combination of sequences."""
        each = [[figure(unit, way) for way in own] for unit, own in zip(case["units"], ways, strict=True)]
        return sum(np.ix_(*(np.array(values, dtype=float) for values in each)))

    def own_cost(unit, way):
        cost, before = 0.0, unit["initial_mode"]
        for time, mode in enumerate(way):
            cost += at(mode.get("running_cost", 0), time)
            if mode["name"] != before:
                cost += at(mode["startup_cost"], time)
                cost += at(unit["changeover_costs"].get(before, {}).get(mode["name"], 0), time)
            before = mode["name"]
        return cost

    def amount(field, name, time):
        return total(lambda _, way: way[time].get(field, {}).get(name, 0))

    cost, broken = total(own_cost), False
    for product in case["products"]:
        name, level, gap = product["name"], product["initial"], 0.0
        for time in range(periods):
            level = level + amount("produces", name, time) - amount("consumes", name, time)
            level = level - product["demand"].get(str(time + 1), 0) + case["recovery_fraction"] * gap
            gap = np.clip(level, at(product["safety_stock"], time), at(product["capacity"], time)) - level
            cost = cost + at(product["holding_cost"], time) * level + case["stock_penalty"] * abs(gap)
            broken = broken | (abs(gap) > 1e-9 * product["initial"])
    for name, limit in case["resources"].items():
        for time in range(periods):
            over = np.maximum(amount("resources", name, time) - limit, 0)
            cost, broken = cost + case["resource_penalty"] * over / limit, broken | (over > 0)
    return (cost.min(), False) if broken.all() else (cost[~broken].min(), True)
