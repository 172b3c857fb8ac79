"""The strips under the Gantt chart."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from ullage.plant.modes import Resource
from ullage.plant.tank import Tank
from ullage.solving.reports.charts import Limit, Mark, Series, Track
from ullage.studies.production.drawing.network import Store
from ullage.studies.production.replay.history import ProductionVerdict

_GROUPS = {"tanks": "Tank levels", "outlet": "Outlets"}


def level_tracks(verdict: ProductionVerdict, causes: Mapping[str, str]) -> Iterator[Track]:
    """The tanks, and then the outlets."""
    name, marks = verdict.drawing.inputs.name, _marks(verdict, causes)
    for kind, group in _GROUPS.items():
        for store, curve in verdict.levels.items():
            for piece in store.pieces if store.kind == kind else ():
                levels, limits, own = curve.without_dust().values, [], marks[store]
                if isinstance(piece, Tank):
                    limits = [Limit("Min level", [piece.min_level])]
                    limits += [Limit("Capacity", [piece.capacity])] * math.isfinite(store.most)
                    if len(store.pieces) > 1:
                        levels = [store.share_of(piece, level) for level in levels]
                        own = [
                            Mark(each.x, store.share_of(piece, each.y), each.text, each.style) for each in own
                        ]
                yield Track(
                    title=piece.name,
                    unit="{amount}",
                    series=[Series(name(store.material), curve.times, levels, "area", store.material)],
                    limits=limits,
                    marks=own,
                    group=group,
                    equipment=piece.id,
                    is_level=kind == "tanks",
                )


def _marks(verdict: ProductionVerdict, causes: Mapping[str, str]) -> dict[Store, list[Mark]]:
    drawing, marks = verdict.drawing, defaultdict(list)
    quantity = drawing.inputs.measures.quantity
    for each in verdict.shipped:
        row, text = each.row, f"Shipment of {quantity(each.row.amount)}"
        if each.is_short:
            text += f": only {quantity(each.on_time, digits=4)} is there in time.\n{causes[row.id]}"
        for store in each.stores:
            level = round(verdict.levels[store].before(row.time), 6)
            marks[store].append(Mark(row.time, level, text, "violation" if each.is_short else "event"))
    for delivery, store in drawing.deliveries:
        level = verdict.levels[store].after(delivery.time)
        marks[store].append(Mark(delivery.time, level, f"Delivery of {quantity(delivery.amount)}"))
    for fault in verdict.violations:
        at = drawing.network.store_of.get(fault.about[0]) if fault.about else None
        if at and fault.time is not None:
            marks[at].append(
                Mark(fault.time, verdict.levels[at].after(fault.time), fault.message, "violation")
            )
    return marks


def load_tracks(verdict: ProductionVerdict) -> Iterator[Track]:
    drawing = verdict.drawing
    for id, curve in verdict.loads.items():
        resource, steps = drawing.plant.rows[id], drawing.limits[id]
        assert isinstance(resource, Resource)
        ends = [*(time for time, _ in steps[1:]), drawing.study.horizon]
        times = [time for (start, _), end in zip(steps, ends, strict=True) for time in (start, end)]
        limits = [limit for _, limit in steps for _ in range(2)]
        yield Track(
            title=resource.name,
            unit=resource.unit,
            series=[Series("Use", curve.times, curve.values, "area")],
            limits=[Limit("Limit", limits, times) if len(steps) > 1 else Limit("Limit", limits[:1])],
            marks=[
                Mark(fault.time, curve.after(fault.time), fault.message, "violation")
                for fault in verdict.violations
                if fault.about[:1] == (id,) and fault.time is not None
            ],
            group="Resources",
        )
