"""The rules of a production plan, simulated in continuous time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from ullage.solving.phrases import listed
from ullage.solving.schedules.desk import broken_pins
from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Violation
from ullage.studies.production.data import ProductionPlan, ProductionStudy
from ullage.studies.production.drawing import Drawing
from ullage.studies.production.drawing.network import Store
from ullage.studies.production.replay.history import INSTANT, Curve, Move, ProductionVerdict, Shipped, Work
from ullage.studies.production.replay.routing import Routing
from ullage.studies.production.replay.stocks import ROUNDING, Step, Stock
from ullage.studies.production.replay.units import Units

EARNINGS = ("shipments", "sales", "closing_stock")
"""The parts of the breakdown that add to the profit. The others are costs."""


def replay(inputs: Inputs[ProductionStudy], plan: ProductionPlan) -> ProductionVerdict:
    drawing, study = Drawing(inputs), inputs.study
    units = Units(drawing, plan.batches)
    shipped = [Shipped(row, stores, left=row.amount) for row, stores in drawing.shipments]
    routing = Routing(drawing, (move for work in units.works for move in _moves(work)), shipped)
    stocks = _stocks(drawing, routing, shipped)
    levels = {store: stock.curve for store, stock in stocks.items()}
    violations = [
        *units.faults,
        *units.gaps,
        *routing.violations,
        *(violation for stock in stocks.values() for violation in stock.violations),
        *_firm_shipments_go(drawing, shipped),
        *_closing_stocks_are_equal(drawing, levels),
        *broken_pins(inputs, [batch.placement for batch in plan.batches]),
    ]
    money = _money(drawing, units, routing, levels, shipped)
    profit = sum(amount if part in EARNINGS else -amount for part, amount in money.items())
    makespan = max((work.batch.end for work in units.works), default=0.0)
    return ProductionVerdict(
        objective={"profit": profit, "cost": 0.0 - profit, "makespan": makespan}[study.objective],
        breakdown=money,
        violations=tuple(sorted(violations, key=lambda each: each.time or 0.0)),
        drawing=drawing,
        works=units.works,
        changes=units.changes,
        flows=routing.flows,
        levels=levels,
        loads=units.loads,
        shipped=shipped,
        makespan=makespan,
    )


def _moves(work: Work) -> Iterator[Move]:
    batch, operation, under_way = work
    if batch.amount <= 0:
        return
    for material, share in () if under_way else operation.takes.items():
        end = batch.end if operation.continuous else batch.start
        yield Move(work, material, batch.start, end, -share * batch.amount)
    for material, share in operation.gives.items():
        after = operation.ready_after.get(material)
        end = batch.end if after is None else min(batch.start + after, batch.end)
        if end >= -INSTANT:
            yield Move(
                work, material, batch.start if operation.continuous else end, end, share * batch.amount
            )


def _stocks(drawing: Drawing, routing: Routing, shipped: Sequence[Shipped]) -> dict[Store, Stock]:
    steps: dict[Store | str, list[Step]] = defaultdict(list)
    for link, start, end, amount, _ in routing.flows:
        steps[link.source].append((start, end, -amount))
        steps[link.target].append((start, end, amount))
    for store, step in routing.sent:
        steps[store].append(step)
    for row, store in drawing.deliveries:
        steps[store].append((row.time, row.time, row.amount))
    serves: dict[Store, list[Shipped]] = defaultdict(list)
    for each in shipped:
        if each.stores and each.row.material not in drawing.routed:
            serves[each.stores[0]].append(each)
    return {store: Stock(drawing, store, steps[store], serves[store]) for store in drawing.network.stores}


def _firm_shipments_go(drawing: Drawing, shipped: Sequence[Shipped]) -> Iterator[Violation]:
    name, measures = drawing.inputs.name, drawing.inputs.measures
    for each in shipped:
        row = each.row
        if row.firm and each.left > 2 * ROUNDING * row.amount:
            which = f"The firm shipment of {name(row.material or '')} on {measures.moment(row.time)}"
            places = (id for store in each.stores for id in store.ids)
            yield Violation(f"{which} is {measures.quantity(each.left)} short.", (*places, row.id), row.time)


def _closing_stocks_are_equal(drawing: Drawing, levels: Mapping[Store, Curve]) -> Iterator[Violation]:
    name, quantity = drawing.inputs.name, drawing.inputs.measures.quantity
    for tie in drawing.ties:
        stocks = [
            sum(levels[store].values[-1] for store in drawing.stores_of[material] if store.kind != "supply")
            for material in tie
        ]
        if max(stocks) - min(stocks) > 2 * ROUNDING * max(*stocks, 0.01):
            ends = f"{listed(map(name, tie))} end with {listed(map(quantity, stocks))}"
            yield Violation(f"{ends}, but must end with the same stock.", tie, drawing.study.horizon)


def _money(
    drawing: Drawing,
    units: Units,
    routing: Routing,
    levels: Mapping[Store, Curve],
    shipped: Sequence[Shipped],
) -> dict[str, float]:
    horizon = drawing.study.horizon
    planned = [(batch, operation) for batch, operation, under_way in units.works if not under_way]

    def worth(kind: str) -> float:
        return sum(store.value * curve.values[-1] for store, curve in levels.items() if store.kind == kind)

    parts = {
        "shipments": sum(each.row.price * (each.row.amount - each.left) for each in shipped),
        "sales": worth("outlet"),
        "closing_stock": worth("tanks"),
        "purchases": -worth("supply"),
        "batches": sum(each.batch_cost + each.amount_cost * batch.amount for batch, each in planned),
        "running": sum(each.running_cost * (batch.end - batch.start) for batch, each in planned),
        "changeovers": sum(change.cost for change in units.changes),
        "lines": sum(flow.link.cost * flow.amount for flow in routing.flows),
        "holding": sum(
            store.holding_cost * _area(curve) for store, curve in levels.items() if store.holding_cost
        ),
        "lateness": sum(
            each.row.late_cost * each.lateness(horizon) for each in shipped if each.row.late_cost
        ),
        "shortages": sum(each.row.shortage_cost * each.left for each in shipped),
    }
    return {part: amount + 0.0 for part, amount in parts.items()}


def _area(curve: Curve) -> float:
    points = zip(curve.times, curve.values, strict=True)
    return sum((end - start) * (first + last) / 2 for (start, first), (end, last) in pairwise(points))
