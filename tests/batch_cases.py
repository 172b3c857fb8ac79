"""Small batch plants for the tests, and their optima by brute force."""

import random
from dataclasses import replace
from itertools import pairwise, permutations, product

import ullage
from ullage.solving.schedules.desk import Outage


def plant(stages, orders, objective="makespan", lines=None, setups=None, **tables):
    """`stages` lists the units' names. Without `lines`, every unit reaches the whole next stage."""
    builder = ullage.ProjectBuilder(time="hour")
    builder.add_study("batch", objective=objective)
    for unit in (unit for stage in stages for unit in stage):
        builder.add("batch_units", name=unit, setup=(setups or {}).get(unit, 0))
    if lines is None:
        lines = [pair for before, after in pairwise(stages) for pair in product(before, after)]
    for source, target in lines:
        builder.connect(source, target)
    for name, fields in orders.items():
        builder.add("orders", name=name, **fields)
    for table, rows in tables.items():
        for row in rows:
            builder.add("stages" if table == "stage_rows" else table, **row)
    return builder.build()


def random_case(seed, orders=None, stages=None, scale=1.0):
    """The arguments of `plant` for a synthetic plant with every feature, by default a tiny one."""
    dice = random.Random(seed)
    depth = stages or dice.choice((1, 2, 2, 3))
    count = orders or (4 if depth == 1 else 3)
    objective = ("makespan", "tardiness", "earliness")[seed % 3]
    widest = 3 if orders else 2 if depth < 3 else 1
    units = [[f"U{k}{n}" for n in range(dice.randint(1, widest + (k == 1 == widest)))] for k in range(depth)]
    lines = [
        (source, target)
        for before, after in pairwise(units)
        for source, target in product(before, after)
        if source == before[0] or target == after[0] or dice.random() < 0.4
    ]
    families = ["A", "B"] if dice.random() < 0.6 else []
    waits = dice.choice((0, 0, 0.5))
    room = (1.5 if objective == "tardiness" else 5) * (count + depth - 1)
    book = {}
    for number in range(count):
        able = [unit for stage in units for unit in stage if unit == stage[0] or dice.random() < 0.8]
        book[f"O{number}"] = {
            "times": {unit: dice.randint(1, 6) * scale for unit in able},
            "release": dice.choice((0, 0, 2, 5)) * scale,
            "due": dice.randint(int(0.7 * room), int(1.4 * room)) * scale,
            "weight": dice.choice((1, 1, 2, 0.5)),
            "family": dice.choice([*families, *families, None]),
            "no_wait": dice.random() < waits,
        }
    return {
        "stages": units,
        "orders": book,
        "objective": objective,
        "lines": lines,
        "setups": {unit: dice.choice((0, 1, 2)) * scale for stage in units for unit in stage},
        "families": [{"name": name} for name in families],
        "changeovers": [
            {"before": before, "after": after, "unit": unit, "time": dice.choice((0, 1, 3, 6)) * scale}
            for before, after, unit in product(families, families, (None, "U00"))
            if dice.random() < 0.6
        ],
        "stage_rows": [
            {"number": k + 1, "weight": dice.choice((0, 0.5, 1)), "no_wait": dice.random() < waits / 2}
            for k in range(depth)
        ],
    }


def with_outages(project, dice, count, until):
    ends = [(unit.id, None) for unit in project.plant.batch_units]
    ends += [(line.source, line.target) for line in project.plant.lines]
    starts = [dice.randint(0, until) for _ in range(count)]
    outages = [
        Outage(equipment=equipment, to=to, start=start, end=start + dice.randint(1, 4))
        for start, (equipment, to) in zip(starts, dice.choices(ends, k=count), strict=True)
    ]
    return replace(project, studies=(project.studies[0].but(outages=outages),))


def brute_force(case):
    """The optimum over every route and every sequence, or None if there is no plan."""
    orders = case["orders"]
    routes = [
        [
            route
            for route in product(*case["stages"])
            if set(route) <= set(order["times"]) and set(pairwise(route)) <= set(case["lines"])
        ]
        for order in orders.values()
    ]
    values = []
    for chosen in product(*routes):
        route_of = dict(zip(orders, chosen, strict=True))
        work = {
            u: [name for name in orders if u in route_of[name]] for stage in case["stages"] for u in stage
        }
        for sequences in product(*map(permutations, work.values())):
            values.append(_value(case, route_of, dict(zip(work, sequences, strict=True))))
    best = max if case["objective"] == "earliness" else min
    return best((value for value in values if value is not None), default=None)


def _value(case, route_of, sequences):
    orders, backwards = case["orders"], case["objective"] == "earliness"
    time = {(name, unit): orders[name]["times"][unit] for name in orders for unit in route_of[name]}
    changeovers = {(row["before"], row["after"], row["unit"]): row["time"] for row in case["changeovers"]}
    lags = []
    for name, route in route_of.items():
        for stage, (one, two) in enumerate(pairwise(route)):
            lags.append(((name, one), (name, two), time[name, one]))
            if orders[name]["no_wait"] or case["stage_rows"][stage]["no_wait"]:
                lags.append(((name, two), (name, one), -time[name, one]))
    for unit, sequence in sequences.items():
        for one, two in pairwise(sequence):
            pair = (orders[one]["family"], orders[two]["family"])
            setup = changeovers.get((*pair, unit), changeovers.get((*pair, None), case["setups"][unit]))
            lags.append(((one, unit), (two, unit), time[one, unit] + setup))

    noise = 1e-10 * max(time.values())
    start = {k: orders[k[0]]["due"] - time[k] if backwards else orders[k[0]]["release"] for k in time}
    for _ in range(len(time) + 1):
        broken = [(one, two, lag) for one, two, lag in lags if start[one] + lag > start[two] + noise]
        if not broken:
            break
        for one, two, lag in broken:
            if backwards:
                start[one] = min(start[one], start[two] - lag)
            else:
                start[two] = max(start[two], start[one] + lag)
    else:
        return None

    ends = {name: [start[name, u] + time[name, u] for u in route] for name, route in route_of.items()}
    late = {name: max(0, ends[name][-1] - order["due"]) for name, order in orders.items()}
    if case["objective"] == "tardiness":
        return sum(order["weight"] * late[name] for name, order in orders.items())
    if max(late.values()) > noise or any(
        at < orders[name]["release"] - noise for (name, _), at in start.items()
    ):
        return None
    if not backwards:
        return max(each[-1] for each in ends.values())
    return sum(
        order["weight"] * row["weight"] * end
        for name, order in orders.items()
        for row, end in zip(case["stage_rows"], ends[name], strict=True)
    )
