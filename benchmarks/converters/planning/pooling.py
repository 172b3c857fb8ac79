"""Pooling networks in the form of the pooling-network collection."""

from typing import Any

import ullage


def convert(case: dict[str, Any]) -> ullage.Project:
    notes = f"A pooling network: what to buy and how to blend it.\nCase {case.get('name', '')}".strip()
    builder = ullage.ProjectBuilder(notes, amount="t", money="$")
    builder.add_study("planning")
    components, products = case["components"], case["products"]
    for name in dict.fromkeys(name for component in components for name in component["quality"]):
        builder.add("properties", name=name)
    for each in components:
        builder.add("materials", name=each["name"], cost=each.get("price") or 0, properties=each["quality"])
        builder.add(
            "supplies",
            name=each["name"],
            type="pipeline",
            material=each["name"],
            min_amount=each.get("lower") or None,
            max_amount=_limit(each.get("upper")),
        )
    for name, size in case["pool_size"].items():
        builder.add("pools", name=name, max_rate=_limit(size))
    for each in products:
        builder.add(
            "outlets",
            name=each["name"],
            price=each.get("price") or 0,
            min_demand=each.get("lower") or None,
            max_demand=_limit(each.get("upper")),
            min_quality=_limits(each.get("quality_lower")),
            max_quality=_limits(each.get("quality_upper")),
        )
    for table, source, target in (
        ("component_to_pool_fraction", "component", "pool"),
        ("pool_to_product_bound", "pool", "product"),
        ("component_to_product_bound", "component", "product"),
    ):
        for line in case.get(table) or ():
            share, bound = line.get("fraction", 1), _limit(line.get("bound"))
            if share != 0 and bound != 0:
                limits = {"max_rate": bound, "max_share": share if share < 1 else None}
                builder.connect(line[source], line[target], cost=line.get("cost") or 0, **limits)
    return builder.build()


def _limit(value: float | None) -> float | None:
    return None if value is None or abs(value) >= 1e15 else value


def _limits(values: dict[str, float | None] | None) -> dict[str, float]:
    return {name: limit for name, value in (values or {}).items() if (limit := _limit(value)) is not None}
