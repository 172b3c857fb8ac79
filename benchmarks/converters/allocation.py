"""A batch plant and one recipe."""

from typing import Any

import ullage

_SETTINGS = ("product_per_batch", "transfer_minutes", "max_parallel", "max_series")


def convert(case: dict[str, Any]) -> ullage.Project:
    units, recipe = case["units"], case["recipe"]
    floors = {unit["floor"] for unit in units}
    blocks = sum(not task.get("no_transfer_after") for task in recipe[:-1]) + 1
    summary = (
        f"Fit a recipe of {len(recipe)} tasks in {blocks} blocks into a plant of {len(units)} units "
        f"and {len(case['connections'])} lines on {len(floors)} floors."
    )
    builder = ullage.ProjectBuilder(f"{summary}\n{case.get('source', '')}".strip(), time="hour", amount="kg")
    builder.add_study("allocation", **{key: case[key] for key in _SETTINGS})
    for name, operations in case["classes"].items():
        builder.add("classes", name=name, operations=operations)
    for name in sorted({row["lining"] for row in (*units, *recipe) if row.get("lining")}):
        builder.add("linings", name=name)
    for unit in units:
        builder.add(
            "batch_units",
            name=unit["name"],
            equipment_class=unit["class"],
            volume=unit["volume"],
            floor=unit["floor"],
            lining=unit.get("lining"),
            min_temperature=unit["temperature"][0],
            max_temperature=unit["temperature"][1],
            min_pressure=unit["pressure"][0],
            max_pressure=unit["pressure"][1],
        )
    for source, target in dict.fromkeys(map(tuple, case["connections"])):
        if source != target:
            builder.connect(source, target)
    for task in recipe:
        builder.add("recipe", **task)
    return builder.build()
