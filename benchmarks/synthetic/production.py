"""Synthetic plants that are unlike the cases: asked for more than they can make, so that the optimum is unknown."""

import random
from collections.abc import Sequence

from ullage import Project, ProjectBuilder

KINDS = ("tanks", "no storage", "continuous", "late orders")


def plant(kind: str, products: int, days: int, seed: int = 0) -> Project:
    """Each product is mixed, reacted and finished, with two or more units at each step and one crew for all.

    no storage   nothing is stored before finishing, times depend on size, and a batch may wait in its reactor
    continuous   the finishing units run continuously, with a turndown and a min run
    late orders  shipments may go late, and stock and changeovers cost money
    """
    draw, horizon = random.Random(seed), 24 * days
    costly, steady, stored = kind == "late orders", kind == "continuous", kind != "no storage"
    builder = ProjectBuilder(f"Synthetic: {kind}.", time="hour", amount="t", money="$")
    builder.add_study("production", horizon=horizon)
    counts = {
        "Mixer": max(products // 3, 2),
        "Reactor": max(products // 2 + 1, 3),
        "Finisher": max(products // 3, 2),
    }
    units = {step: [f"{step} {number + 1}" for number in range(count)] for step, count in counts.items()}
    builder.add("resources", name="Crew", limit=counts["Mixer"] + counts["Finisher"] - 1)
    builder.add("materials", name="Raw", cost=20)
    builder.add("supplies", name="Feed", type="pipeline", material="Raw")
    for step, names in units.items():
        builder.add("manifolds", name=f"After {step}")
        for name in names:
            builder.add("continuous_units" if steady and step == "Finisher" else "batch_units", name=name)
            builder.connect(name, f"After {step}")
            builder.connect({"Mixer": "Feed", "Reactor": "To Reactor", "Finisher": "To Finisher"}[step], name)
    for before, after in (("Mixer", "Reactor"), ("Reactor", "Finisher")):
        builder.add("manifolds", name=f"To {after}")
        if not stored:
            builder.connect(f"After {before}", f"To {after}")
    builder.add("calendar", name="Days", type="shift", equipment=units["Mixer"], start=0, end=18, every=24)

    def some(names: Sequence[str], product: int) -> list[str]:
        return list(dict.fromkeys([names[product % len(names)], draw.choice(names)]))

    runs: dict[str, list[str]] = {}
    for product in range(products):
        chain = ["Raw", *(f"{stage} {product + 1}" for stage in ("Mix", "Crude", "Product"))]
        for number, (step, names) in enumerate(units.items()):
            takes, gives, task = chain[number], chain[number + 1], f"Make {chain[number + 1]}"
            builder.add("materials", name=gives)
            if step == "Finisher" or stored:
                room = {"unlimited": True} if step == "Finisher" else {"capacity": draw.choice([12, 20, 30])}
                builder.add("tanks", name=f"{gives} tank", material=gives, holding_cost=0.05 * costly, **room)
                builder.connect(f"After {step}", f"{gives} tank")
                if step != "Finisher":
                    builder.connect(f"{gives} tank", f"To {list(units)[number + 1]}")
            if not (steady and step == "Finisher"):
                builder.add(
                    "tasks",
                    name=task,
                    takes={takes: 1},
                    gives={gives: 1},
                    may_wait=not stored and number == 1,
                )
            for unit in some(names, product):
                runs.setdefault(unit, []).append(task)
                crew = {} if step == "Reactor" else {"Crew": 1}
                if steady and step == "Finisher":
                    rate = draw.choice([3, 4, 5])
                    flows = {"consumes": {takes: rate}, "produces": {gives: rate}}
                    builder.add(
                        "modes", name=task, unit=unit, min_rate=rate / 2, min_run=3, resources=crew, **flows
                    )
                    continue
                size, time = (
                    draw.choice([8, 10, 12]),
                    draw.randint(8, 14) / 2 if number == 1 else draw.randint(3, 6) / 2,
                )
                times = (
                    {"time": time} if stored else {"time": 0.6 * time, "time_per_amount": 0.4 * time / size}
                )
                builder.add(
                    "unit_tasks", unit=unit, task=task, min_batch=size / 2, max_batch=size, uses=crew, **times
                )
        weekly = 168 * counts["Reactor"] * 1.6 / products
        for week in range(0, days, 3):
            due, amount = (
                min(24 * (week + draw.randint(2, 3)), horizon),
                round(weekly * 3 / 7 * draw.uniform(0.3, 1.3)),
            )
            late = {"late_cost": 0.5} if costly else {}
            builder.add(
                "shipments",
                material=chain[-1],
                time=due,
                amount=amount,
                price=100 + 10 * (product % 5),
                **late,
            )
    for unit, tasks in runs.items():
        for before in tasks:
            for after in (each for each in tasks if each != before):
                time = draw.choice([0.5, 1, 2])
                builder.add(
                    "changeovers", unit=unit, before=before, after=after, time=time, cost=20 * time * costly
                )
    return builder.build()
