"""Cases of the `production` study. A stored material has a tank, or a supply or an outlet where its room is unlimited.

Units are joined to the stores that their tasks need, and directly to each other for a material with no storage.
"""

from typing import Any

import networkx as nx

from ullage import Project, ProjectBuilder

_TIMES = {"h": "hour", "min": "minute", "d": "day"}
_RUN_FIELDS = ("min_batch", "max_batch", "time", "time_per_amount", "batch_cost", "amount_cost")
_SHIPMENT_FIELDS = ("material", "time", "amount", "price")


def convert(case: dict[str, Any]) -> Project:
    return builder_for(case).build()


def builder_for(case: dict[str, Any]) -> ProjectBuilder:
    measures = case.get("measures", {})
    title = case.get("title") or (
        f"Schedule {len(case['tasks'])} tasks on {len(case['units'])} units "
        f"for {len(case.get('shipments', ()))} shipments"
    )
    builder = ProjectBuilder(
        f"{title}.\n{case.get('source', '')}".strip(),
        time=_TIMES.get(measures.get("time", "h"), measures.get("time")),
        amount=measures.get("amount", "t"),
        money=measures.get("money", "$"),
    )
    builder.add_study("production", objective=case.get("objective", "profit"), horizon=case["horizon"])
    for name, limit in case.get("resources", {}).items():
        builder.add("resources", name=name, limit=limit)
    for name, task in case["tasks"].items():
        shares = {key: task.get(key, {}) for key in ("takes", "gives", "ready_after")}
        builder.add("tasks", name=name, may_wait=case.get("may_wait_in_unit", False), **shares)
    for name, unit in case["units"].items():
        _add_unit(builder, name, unit)
    _add_closed_times(builder, case)
    lines: dict[tuple[str, str], float] = {}
    for name in case["materials"]:
        lines |= _add_material(builder, case, name)
    _draw(builder, case, lines)
    for shipment in case.get("shipments", ()):
        builder.add("shipments", **{key: shipment[key] for key in _SHIPMENT_FIELDS if key in shipment})
    for materials in case.get("equal_closing", ()):
        builder.add("equal_closing", materials=materials)
    return builder


def _add_unit(builder: ProjectBuilder, name: str, unit: dict[str, Any]) -> None:
    builder.add("batch_units", name=name, setup=unit.get("cleaning", 0))
    for task, run in unit["runs"].items():
        uses = {
            field: {resource: use[key] for resource, use in run.get("uses", {}).items() if key in use}
            for field, key in (("uses", "fixed"), ("uses_per_amount", "per_amount"))
        }
        builder.add(
            "unit_tasks", unit=name, task=task, **uses, **{key: run[key] for key in _RUN_FIELDS if key in run}
        )
    for row in unit.get("changeovers", ()):
        builder.add(
            "changeovers",
            unit=name,
            **{key: row[key] for key in ("before", "after", "time", "cost") if key in row},
        )


def _add_closed_times(builder: ProjectBuilder, case: dict[str, Any]) -> None:
    """Times that recur to the end of the horizon go into the calendar, and the others are outages."""
    units_of: dict[tuple[tuple[float, float], ...], list[str]] = {}
    for name, unit in case["units"].items():
        units_of.setdefault(tuple(sorted(map(tuple, unit.get("closed", ())))), []).append(name)
    entries = 0
    for spells, units in units_of.items():
        left = list(spells)
        while left:
            start, end = left.pop(0)
            every = _period(start, end, spells, left, case["horizon"])
            if every is None:
                for unit in units:
                    builder.add("outages", equipment=unit, start=start, end=end)
                continue
            entries += 1
            builder.add(
                "calendar", name=f"Closed {entries}", equipment=units, start=start, end=end, every=every
            )
            left = [(a, b) for a, b in left if b - a != end - start or (a - start) % every]


def _period(
    start: float,
    end: float,
    spells: tuple[tuple[float, float], ...],
    later: list[tuple[float, float]],
    horizon: float,
) -> float | None:
    """The shortest after which the same closed time comes again and again, perhaps within a longer one."""
    for every in (first - start for first, last in later if last - first == end - start and first > end):
        shifts = (
            turn * every
            for turn in range(int((horizon - start) // every) + 1)
            if start + turn * every < horizon
        )
        if all(
            any(a <= start + shift and min(end + shift, horizon) <= b for a, b in spells) for shift in shifts
        ):
            return every
    return None


def _draw(builder: ProjectBuilder, case: dict[str, Any], lines: dict[tuple[str, str], float]) -> None:
    """Where the main flows of several units and several stores cross, they go through a header."""
    graph = nx.Graph(
        ((source, "out"), (target, "in"))
        for (source, target), share in lines.items()
        if share >= 0.5 and (source in case["units"]) != (target in case["units"])
    )
    order = {name: number for number, name in enumerate(dict.fromkeys(end for pair in lines for end in pair))}
    groups = [sorted(group, key=lambda end: order[end[0]]) for group in nx.connected_components(graph)]
    crowded = (group for group in groups if graph.subgraph(group).number_of_edges() > max(len(group), 10))
    for number, group in enumerate(crowded, 1):
        header = f"Header {number}"
        builder.add("manifolds", name=header)
        for name, side in group:
            builder.connect(*((name, header) if side == "out" else (header, name)))
        lines = {ends: 0 for ends in lines if (ends[0], "out") not in group or (ends[1], "in") not in group}
    for ends in lines:
        builder.connect(*ends)


def _add_material(builder: ProjectBuilder, case: dict[str, Any], name: str) -> dict[tuple[str, str], float]:
    """Returns the lines that it needs, each with the largest share of a batch that it carries."""
    material = case["materials"][name]
    givers, takers = (
        {
            unit: share
            for unit, own in case["units"].items()
            if (
                share := max(
                    (case["tasks"][task].get(side, {}).get(name, 0) for task in own["runs"]), default=0
                )
            )
        }
        for side in ("gives", "takes")
    )
    opening, room, value = material.get("opening", 0), material.get("storage"), material.get("value", 0)
    closing = material.get("closing")
    shipped = any(row["material"] == name for row in case.get("shipments", ()))
    tied = any(name in tie for tie in case.get("equal_closing", ()))
    in_tank = shipped or tied or closing is not None
    if room == 0 and not in_tank and not opening:
        builder.add("materials", name=name)
        return {(giver, taker): 0 for giver in givers for taker in takers if giver != taker}
    store = f"{name} store" if name in case["units"] else name
    if room is None and not (givers or value or in_tank):
        builder.add("materials", name=name)
        builder.add("supplies", name=store, type="pipeline", material=name, max_amount=opening)
    elif room is None and not (takers or opening):
        builder.add("materials", name=name)
        builder.add("outlets", name=store, material=name, price=value, min_demand=closing, max_demand=closing)
    else:
        builder.add("materials", name=name, closing_value=value)
        size = {"unlimited": True} if room is None else {"capacity": room}
        content = {name: opening} if opening else {}
        builder.add(
            "tanks",
            name=store,
            material=name,
            content=content,
            min_closing=closing,
            max_closing=closing,
            **size,
        )
    filling = {(giver, store): share for giver, share in givers.items()}
    return filling | {(store, taker): share for taker, share in takers.items()}
