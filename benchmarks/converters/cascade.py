"""Cases of blocked-out units."""

from typing import Any

import ullage

_COLUMN, _ROW = 200, 120


def convert(case: dict[str, Any]) -> ullage.Project:
    units, streams = case["units"], case["streams"]
    notes = f"Which stream should each blocked-out unit run?\nSource: {case.get('source', 'not given')}."
    builder = ullage.ProjectBuilder(
        notes, time=case.get("time_unit", "day"), amount=case.get("amount_unit", "t"), money="$"
    )
    builder.add_study("cascade", periods=case["periods"], min_run=case["min_run"])
    middle = (len(streams) - 1) * _ROW / 2
    taken = {unit["name"] for unit in units}
    supply, outlet = _free("Upstream", taken), _free("Dispatch", taken)
    builder.add("supplies", name=supply, type="pipeline")
    builder.add("outlets", name=outlet)
    row = [supply, *(unit["name"] for unit in units), outlet]
    for position, name in enumerate(row):
        builder.place(name, 2 * position * _COLUMN, middle)
    for unit in units:
        builder.add(
            "continuous_units",
            name=unit["name"],
            initial_mode=unit.get("initial_stream"),
            changeover_cost=unit.get("changeover_cost", 0),
        )
    for line, stream in enumerate(streams):
        name = stream["name"]
        builder.add("materials", name=name)
        places = ["feed", *(f"ex {unit['name']}" for unit in units[:-1]), "product"]
        stages = zip(places, stream["capacities"], stream["initial"], strict=True)
        for stage, (place, capacity, opening) in enumerate(stages):
            tank = _free(f"{name} {place}", taken)
            builder.add("tanks", name=tank, material=name, capacity=capacity, content={name: opening})
            builder.place(tank, (2 * stage + 1) * _COLUMN, line * _ROW)
            builder.connect(row[stage], tank)
            builder.connect(tank, row[stage + 1])
        for unit, rate, share in zip(units, stream["feed_rates"], stream["yields"], strict=True):
            # Twelve digits keep 546 × 0.99 from reading as 540.5400000000001.
            output = float(f"{rate * share:.12g}")
            builder.add("modes", name=name, unit=unit["name"], consumes={name: rate}, produces={name: output})
        builder.add("arrivals", stream=name, rate=stream["arrival_rate"])
        builder.add(
            "stream_costs",
            stream=name,
            spill_cost=stream["spill_cost"],
            shortfall_cost=stream["shortfall_cost"],
        )
        for period, amount in stream.get("liftings", {}).items():
            builder.add("liftings", stream=name, period=int(period), amount=amount)
    return builder.build()


def _free(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "'"
    taken.add(name)
    return name
