"""Crude-oil scheduling cases."""

from itertools import product
from typing import Any

import ullage

BERTH = "Berth"


def convert(case: dict[str, Any]) -> ullage.Project:
    tanks, vessels = case["tanks"], case["vessels"]
    sentence = (
        f"Schedule {len(vessels)} vessels, {len(tanks)} tanks and {len(case['cdus'])} "
        f"CDU{'s' * (len(case['cdus']) > 1)} over {case['horizon']:g} {case['time_unit']}s."
    )
    source = case.get("source", "").replace(
        "; see the errata in studies.md", ", with its misprints corrected"
    )
    builder = ullage.ProjectBuilder(
        f"{sentence}\nSource: {source}.",
        time=case["time_unit"],
        amount=case["amount_unit"],
        money=case["money_unit"],
    )
    draw_tank_farm(builder, case, "crude")
    return builder.build()


def draw_tank_farm(builder: ullage.ProjectBuilder, case: dict[str, Any], kind: str, **fields: Any) -> None:
    """Add a study of this kind, and all from the vessels to the CDUs."""
    tanks, vessels, costs = case["tanks"], case["vessels"], case.get("costs", {})
    builder.add_study(
        kind,
        **fields,
        horizon=case["horizon"],
        max_feeds=case.get("max_feeds"),
        min_feed_duration=case.get("min_feed_duration", 0),
        **{f"min_{kind}_rate": low for kind, (low, _) in case["rates"].items()},
        **{f"max_{kind}_rate": high for kind, (_, high) in case["rates"].items()},
        **{f"{part}_cost": costs.get(part, 0) for part in ("switch", "unloading", "waiting")},
    )
    for name in dict.fromkeys(name for crude in case["crudes"].values() for name in crude["properties"]):
        builder.add("properties", name=name)
    for name, crude in case["crudes"].items():
        money = {key: crude.get(key, 0) for key in ("margin", "cost")}
        builder.add("materials", name=name, properties=crude["properties"], **money)
    for tank in tanks:
        least, most = tank.get("demand", (None, None))
        builder.add(
            "tanks",
            name=tank["name"],
            min_level=tank["level"][0],
            capacity=tank["level"][1],
            content=tank.get("initial", {}),
            blend=tank.get("blend") if kind == "refinery" else None,
            min_demand=least,
            max_demand=most,
            min_quality={name: low for name, (low, _) in tank.get("specs", {}).items() if low is not None},
            max_quality={name: high for name, (_, high) in tank.get("specs", {}).items() if high is not None},
            holding_cost=costs.get("holding", {}).get(tank.get("kind"), 0),
        )
    for name in case["cdus"]:
        builder.add("continuous_units", name=name)
    _add_vessels(builder, case)
    ships = {vessel["name"] for vessel in vessels}
    _add_lines(builder, [(source, target) for source, target in case["connections"] if source not in ships])


def _add_vessels(builder: ullage.ProjectBuilder, case: dict[str, Any]) -> None:
    """One berth, with a line to every tank that some vessel may reach."""
    reach = {v["name"]: [t for s, t in case["connections"] if s == v["name"]] for v in case["vessels"]}
    if reach:
        builder.add("supplies", name=BERTH)
    for tank in case["tanks"]:
        if any(tank["name"] in tanks for tanks in reach.values()):
            builder.connect(BERTH, tank["name"])
    for vessel in case["vessels"]:
        name = vessel["name"]
        if not reach[name]:
            raise ullage.UllageError(f"{name} has no connection to a tank.")
        builder.add(
            "cargoes",
            name=name,
            berth=BERTH,
            arrival=vessel["arrival"],
            content=vessel["cargo"],
            tanks=reach[name],
        )


def _add_lines(builder: ullage.ProjectBuilder, pairs: list[tuple[str, str]]) -> None:
    """Where many tanks all reach the same others, a manifold stands for their lines."""
    sources_of: dict[str, list[str]] = {}
    for source, target in dict.fromkeys(pairs):
        sources_of.setdefault(target, []).append(source)
    groups: dict[tuple[str, ...], list[str]] = {}
    for target, sources in sources_of.items():
        groups.setdefault(tuple(sorted(sources)), []).append(target)
    dense = [sources for sources, targets in groups.items() if len(sources) >= 4 and len(targets) >= 2]
    for number, shared in enumerate(dense, 1):
        manifold = f"Manifold {number}"
        builder.add("manifolds", name=manifold)
        for source, target in [*product(shared, [manifold]), *product([manifold], groups[shared])]:
            builder.connect(source, target)
    for source, target in dict.fromkeys(pairs):
        if tuple(sorted(sources_of[target])) not in dense:
            builder.connect(source, target)
