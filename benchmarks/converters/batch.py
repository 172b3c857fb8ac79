"""The batch cases: stages of parallel units, joined by manifolds."""

from typing import Any

import ullage

_UNIT_SPACING = 120
_STAGE_SPACING = 320


def convert(case: dict[str, Any]) -> ullage.Project:
    stages = range(1, max(unit["stage"] for unit in case["units"]) + 1)
    sentence = (
        f"{len(case['orders'])} orders on {len(case['units'])} units in {len(stages)} "
        f"stage{'s' * (len(stages) > 1)}, each made as late as its due date allows."
    )
    notes = f"{sentence}\nSource: {case['source']}." if "source" in case else sentence
    builder = ullage.ProjectBuilder(notes, time=case.get("time_unit", "hour"), amount="t")
    builder.add_study("batch", objective="earliness")
    for unit in case["units"]:
        builder.add("batch_units", name=unit["name"], setup=unit.get("setup", 0))
    join_stages(builder, [[unit["name"] for unit in case["units"] if unit["stage"] == k] for k in stages])
    for number, weight in enumerate(case["stage_weights"], 1):
        builder.add("stages", number=number, weight=weight)
    for order in case["orders"]:
        builder.add("orders", name=order["name"], due=order["due"], times=order["times"])
    return builder.build()


def join_stages(builder: ullage.ProjectBuilder, stages: list[list[str]]) -> None:
    """Lead from a supply to an outlet, so that every unit reaches the whole next stage."""
    builder.add("supplies", name="Raw materials", type="pipeline")
    builder.add("outlets", name="Products")
    for number in range(len(stages) + 1):
        manifold = f"To stage {number + 1}" if number < len(stages) else "To products"
        builder.add("manifolds", name=manifold)
        builder.place(manifold, _STAGE_SPACING * number, 0)
        for source in stages[number - 1] if number else ["Raw materials"]:
            builder.connect(source, manifold)
        for target in stages[number] if number < len(stages) else ["Products"]:
            builder.connect(manifold, target)
    for number, units in enumerate(stages):
        for row, unit in enumerate(units):
            builder.place(unit, _STAGE_SPACING * (number + 0.5), _UNIT_SPACING * (row - (len(units) - 1) / 2))
    builder.place("Raw materials", -_STAGE_SPACING / 2, 0)
    builder.place("Products", _STAGE_SPACING * (len(stages) + 0.5), 0)
