"""A synthetic order book of any size."""

import random

import ullage
from converters.batch import join_stages


def synthetic_orders(count: int, objective: str, families: int = 0) -> ullage.Project:
    """Five stages of five units, loaded to about nine tenths until the last due date."""
    dice = random.Random(count)
    builder = ullage.ProjectBuilder("Synthetic.", time="hour", amount="t")
    builder.add_study("batch", objective=objective)
    stages = [[f"Unit {5 * stage + number}" for number in range(1, 6)] for stage in range(5)]
    for units in stages:
        for unit in units:
            builder.add("batch_units", name=unit, setup=dice.choice((0.5, 1, 2)))
    join_stages(builder, stages)
    names = [f"Family {number + 1}" for number in range(families)]
    for before in names:
        builder.add("families", name=before)
        for after in names:
            builder.add(
                "changeovers", before=before, after=after, time=dice.randint(2, 8) * (before != after)
            )
    horizon = count * (2.8 if objective == "tardiness" else 3.6)
    for number in range(count):
        times: dict[str, float] = {}
        for units in stages:
            usual = dice.uniform(4, 20)
            times |= {
                u: round(usual * dice.uniform(0.8, 1.3), 1) for u in dice.sample(units, dice.randint(3, 5))
            }
        builder.add(
            "orders",
            name=f"Order {number + 1}",
            due=None if objective == "makespan" else round(dice.uniform(0, horizon)) + 150,
            weight=dice.randint(1, 3),
            family=dice.choice(names) if names else None,
            times=times,
        )
    return builder.build()
