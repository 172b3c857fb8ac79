"""The tables of a result."""

from collections import defaultdict
from collections.abc import Mapping

from ullage.solving.reports.report import AMOUNT, Heading, ResultTable
from ullage.studies.production.drawing.operations import Operation
from ullage.studies.production.replay.history import ProductionVerdict, Work
from ullage.studies.production.report.bottlenecks import UnitTime


def _amounts(*keys: str) -> list[Heading]:
    return [Heading(key, key.replace("_", " ").capitalize(), "{amount}") for key in keys]


def shipment_table(verdict: ProductionVerdict, causes: Mapping[str, str]) -> ResultTable:
    headings = [
        Heading("material", "Material"),
        Heading("time", "Due", "{time}", moment=True),
        *_amounts("amount", "on_time", "late", "lost"),
        Heading("limited_by", "Limited by"),
    ]
    rows = [
        {
            "material": verdict.drawing.inputs.name(each.row.material or ""),
            "time": each.row.time,
            "amount": each.row.amount,
            "on_time": round(each.on_time, 6),
            "late": round(max(each.row.amount - each.left - each.on_time, 0.0), 6),
            "lost": round(max(each.left, 0.0), 6),
            "limited_by": causes.get(each.row.id, ""),
        }
        for each in verdict.shipped
    ]
    return ResultTable("shipments", "Shipments", headings, rows)


def unit_table(verdict: ProductionVerdict, times: Mapping[str, UnitTime]) -> ResultTable:
    keys = ("working", "waiting", "changing_over", "closed", "idle")
    headings = [
        Heading("unit", "Unit"),
        *(Heading(key, key.replace("_", " ").capitalize(), "{time}") for key in keys),
        Heading("utilisation", "Utilisation", "%"),
        Heading("capacity_used", "Capacity used", "%"),
    ]
    rows = [
        {
            "unit": verdict.drawing.inputs.name(unit),
            **{key: round(getattr(each, key), 6) for key in keys},
            "utilisation": round(100 * each.utilisation, 2),
            "capacity_used": round(100 * each.load, 2),
        }
        for unit, each in times.items()
    ]
    return ResultTable("units", "Utilisation", headings, rows)


def task_table(verdict: ProductionVerdict) -> ResultTable:
    name, runs = verdict.drawing.inputs.name, defaultdict[Operation, list[Work]](list)
    for work in verdict.works:
        runs[work.operation] += [] if work.under_way else [work]
    headings = [
        Heading("task", "Task"),
        Heading("unit", "Unit"),
        Heading("batches", "Batches or runs"),
        AMOUNT,
    ]
    rows = [
        {
            "task": name(each.task),
            "unit": name(each.unit),
            "batches": len(runs[each]),
            "amount": sum(work.batch.amount for work in runs[each]),
        }
        for each in verdict.drawing.operations.values()
        if runs[each]
    ]
    return ResultTable("totals", "Totals by task", headings, rows)


def material_table(verdict: ProductionVerdict) -> ResultTable:
    drawing, keys = verdict.drawing, ("opening", "bought", "delivered", "made", "used", "shipped", "closing")
    sums: dict[str, dict[str, float]] = defaultdict(lambda: dict.fromkeys(keys, 0.0))
    for store, curve in verdict.levels.items():
        sums[store.material]["opening"] += store.opening
        if store.kind == "supply":
            sums[store.material]["bought"] -= curve.values[-1]
        else:
            sums[store.material]["closing"] += curve.values[-1]
    for row, store in drawing.deliveries:
        sums[store.material]["delivered"] += row.amount
    for flow in verdict.flows:
        if flow.work:
            sums[flow.link.store.material]["made" if isinstance(flow.link.source, str) else "used"] += (
                flow.amount
            )
    for each in verdict.shipped:
        sums[each.row.material or ""]["shipped"] += each.row.amount - each.left
    rows = [
        {
            "material": drawing.inputs.name(material),
            **{key: round(amount, 6) + 0.0 for key, amount in own.items()},
        }
        for material, own in sums.items()
    ]
    return ResultTable(
        "materials", "Material balance", [Heading("material", "Material"), *_amounts(*keys)], rows
    )
