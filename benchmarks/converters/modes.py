"""Cases of the `modes` study: a tank for each product, and a line for each yield of each unit.

A limit or a cost may be a list with a value for each period.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from ullage import Project, ProjectBuilder

_STUDY_FIELDS = ("periods", "stock_penalty", "resource_penalty", "recovery_fraction")


def convert(case: dict[str, Any]) -> Project:
    sentence = (
        f"Choose the modes of {len(case['units'])} units over {case['periods']} periods, so that "
        f"{len(case['products'])} tanks meet their shipments at the least cost."
    )
    builder = ProjectBuilder(
        f"{sentence}\n{case.get('source', '')}".strip(),
        time=case.get("time_unit", "day"),
        amount=case.get("amount_unit", "t"),
    )
    builder.add_study("modes", **{name: case[name] for name in _STUDY_FIELDS if name in case})
    for name, limit in case.get("resources", {}).items():
        builder.add("resources", name=name, limit=_usual(limit))
        for spell in _spells(limit, "limit"):
            builder.add("resources_by_period", resource=name, **spell)
    unit_names = {unit["name"] for unit in case["units"]}
    tanks = {
        product["name"]: product["name"] + " tank" * (product["name"] in unit_names)
        for product in case["products"]
    }
    for product in case["products"]:
        _add_product(builder, product, tanks[product["name"]])
    for unit in case["units"]:
        _add_unit(builder, unit, tanks)
    return builder.build()


def _add_product(builder: ProjectBuilder, product: dict[str, Any], tank: str) -> None:
    name = product["name"]
    terms = {
        "min_level": product.get("safety_stock", 0),
        "capacity": product["capacity"],
        "holding_cost": product.get("holding_cost", 0),
    }
    builder.add("materials", name=name)
    usual = {key: _usual(value) for key, value in terms.items()}
    builder.add("tanks", name=tank, material=name, content={name: product.get("initial", 0)}, **usual)
    for key, value in terms.items():
        for spell in _spells(value, key):
            builder.add("tanks_by_period", tank=tank, **spell)
    for period, amount in product.get("demand", {}).items():
        builder.add("shipments", tank=tank, period=int(period), amount=amount)


def _add_unit(builder: ProjectBuilder, unit: dict[str, Any], tanks: dict[str, str]) -> None:
    name = unit["name"]
    builder.add("continuous_units", name=name, initial_mode=unit.get("initial_mode"))
    for mode in unit["modes"]:
        costs = {key: mode.get(key, 0) for key in ("running_cost", "startup_cost")}
        changeovers = unit.get("changeover_costs", {}).get(mode["name"], {})
        builder.add(
            "modes",
            name=mode["name"],
            unit=name,
            **{key: mode.get(key, {}) for key in ("consumes", "produces", "resources")},
            **{key: _usual(value) for key, value in costs.items()},
            changeover_costs={other: _usual(cost) for other, cost in changeovers.items()},
        )
        for key, value in costs.items():
            for spell in _spells(value, key):
                builder.add("modes_by_period", mode=mode["name"], **spell)
        for other, cost in changeovers.items():
            for spell in _spells(cost, "cost"):
                builder.add("changeovers_by_period", mode=mode["name"], next_mode=other, **spell)
    for material in dict.fromkeys(key for mode in unit["modes"] for key in mode.get("consumes", {})):
        builder.connect(tanks[material], name)
    for material in dict.fromkeys(key for mode in unit["modes"] for key in mode.get("produces", {})):
        builder.connect(name, tanks[material])


def _usual(value: float | list[float]) -> float:
    return value[0] if isinstance(value, list) else value


def _spells(value: float | list[float], field: str) -> Iterator[dict[str, float]]:
    """A row for each stretch of periods in which a value differs from the first period's."""
    first = 1
    for each, periods in groupby(value if isinstance(value, list) else ()):
        last = first + len(list(periods)) - 1
        if each != _usual(value):
            yield {"first_period": first, "last_period": last, field: each}
        first = last + 1
