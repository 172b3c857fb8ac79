"""The problem and its totals, laid out for the dispatcher."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import median
from typing import Any

import numpy as np

from ullage.plant.line import Line
from ullage.solving.kernels.arrays import Floats, Records, records
from ullage.solving.schedules.desk import joined
from ullage.studies.production.dispatching import layout
from ullage.studies.production.dispatching.layout import NEVER, Plant, Scratch, State
from ullage.studies.production.drawing.network import Link, Store
from ullage.studies.production.drawing.operations import Operation
from ullage.studies.production.problem import TICK, Job, ProductionProblem
from ullage.studies.production.timetable.totals import Guide

_FEW_JOBS = 100
_MOST_PERIODS = 160
_LONGEST_CHAIN = 24
_HASTE, _AIMED_MOVES = 0.2, 0.2
_NEAR_CREDIT, _FAR_CREDIT, _CREDIT_REACH = 0.5, 0.3, 12
"""The shares of its price that stock for a later shipment is credited with. The first fades over so many long tasks."""
_PREFERRED = {"tanks": 0, "handover": 1, "supply": 2, "outlet": 2}

Row = dict[str, Any]


def _table(fields: list[tuple[str, str]], rows: Sequence[Row]) -> Records:
    table = records(len(rows), fields)
    for name, _ in fields:
        table[name] = np.clip([row.get(name, 0) for row in rows], -NEVER, NEVER)
    return table


class Arrays:
    def __init__(self, problem: ProductionProblem, guide: Guide) -> None:
        self.problem, self._guide, drawing = problem, guide, problem.drawing
        self.operations = [each for own in problem.on_unit.values() for each in own]
        self._stores = problem.network.stores
        lines = dict.fromkeys(line for link in drawing.links for line in link.limited)
        stocks: list[Store | str | Line] = [*self._stores, *drawing.limits, *lines]
        self._stock = {each: number for number, each in enumerate(stocks)}
        self._flows: list[Row] = []
        self._ways: list[Row] = []
        self._outs: list[tuple[float, float]] = []
        self._uses: list[Row] = []
        self._rows: list[Row] = []
        self._units: list[Row] = []
        self._blocks: list[Row] = []
        self._changeovers: list[tuple[float, float]] = []
        self._units_now: list[Row] = []
        self._groups: list[object] = list(dict.fromkeys(map(_recipe, self.operations)))
        times = [each.duration(each.most) or each.min_run for each in self.operations]
        self.usual_time = median([time for time in times if time] or [problem.horizon / 40])
        self.usual_time = max(self.usual_time, problem.horizon / 2000)
        self._longest = max([self.usual_time, *times])
        for unit, operations in problem.on_unit.items():
            self._add_unit(unit, operations)
        for link in problem.network.transfers:
            if link.limited:
                self._add_transfer(link)
        self.expected_jobs = sum(
            sum(amounts) / (each.most * (self.usual_time if each.continuous else 1.0))
            for each, amounts in guide.amounts.items()
        )
        self.has_few_jobs = self.expected_jobs + len(problem.pinned) / 10 <= _FEW_JOBS
        self.plant = self._plant()

    def _add_unit(self, unit: str, operations: Sequence[Operation]) -> None:
        problem, opening = self.problem, self.problem.drawing.openings[unit]
        prices = {row.material: row.price + row.shortage_cost for row, _ in problem.drawing.shipments}
        tasks, first = [each.task for each in operations], len(self._rows)
        for place, each in enumerate(operations):
            alike = [other for other in self.operations if _recipe(other) == _recipe(each)]
            row = {name: getattr(each, name, 0) for name, _ in layout.OPERATION}
            row |= {"unit": len(self._units), "place": place, "group": self._groups.index(_recipe(each))}
            row["best_pace"] = min((other.duration(other.most) or 1.0) / other.most for other in alike)
            row["haste"] = _HASTE * sum(share * prices.get(id, 0.0) for id, share in each.gives.items())
            row["change0"] = len(self._changeovers)
            self._changeovers += [problem.changeover(before, each) for before in (*tasks, opening.task)]
            self._add_flows(each, row)
            row["may_grow"] = self._may_grow(each, row)
            self._rows.append(row)
        blocks = [(*spell, -1) for spell in problem.drawing.out.get(unit, ())]
        blocks += [
            (job.start, job.end, tasks.index(job.operation.task))
            for job in problem.pinned
            if job.operation.unit == unit
        ]
        rows, pin = [], {"next_pinned": -1, "next_pin": NEVER}
        for start, end, place in sorted(blocks, reverse=True):
            pin = pin if place < 0 else {"next_pinned": first + place, "next_pin": start}
            rows.append({"start": start, "end": end, "place": place, **pin})
        last = tasks.index(opening.task) if opening.task in tasks else len(tasks)
        self._close_unit(first, rows[::-1], {"last": last, "running": opening.running, "free": opening.end})

    def _may_grow(self, operation: Operation, row: Row) -> bool:
        """Only where a larger batch changes no time and no choice of way, and its inputs move only at instants."""
        steady = {material for each in self.operations if each.continuous for material in each.takes}
        steady |= {link.store.material for link in self.problem.network.transfers if link.limited}
        return (
            not (operation.continuous or operation.time_per_amount or operation.ready_after)
            and steady.isdisjoint(operation.takes)
            and all(flow["way1"] == flow["way0"] + 1 for flow in self._flows[row["take0"] :])
        )

    def _close_unit(self, first: int, blocks: Sequence[Row], now: Row) -> None:
        block = len(self._blocks)
        self._blocks += blocks
        self._units.append(
            {"operation0": first, "operation1": len(self._rows), "block0": block, "block1": len(self._blocks)}
        )
        self._units_now.append(now | {"block": block})

    def _add_flows(self, operation: Operation, row: Row) -> None:
        network, stock = self.problem.network, self._stock
        row["use0"] = len(self._uses)
        self._uses += [
            {
                "stock": stock[id],
                "fixed": operation.uses.get(id, 0.0),
                "per_size": operation.uses_per_amount.get(id, 0.0),
            }
            for id in operation.resources
        ]
        loads: dict[Line, float] = defaultdict(float)
        for key, shares, links in (
            ("take0", operation.takes, network.into),
            ("give0", operation.gives, network.out_of),
        ):
            row[key] = len(self._flows)
            for material, share in shares.items():
                own = links[operation.unit, material]
                usable = [link for link in own if not link.limited]
                if not usable:
                    # Ways with limits are used together, and only to one store.
                    own = [link for link in own if link.store is max(own, key=_rate).store]
                    row["most"] = max(min(row["most"], sum(map(_rate, own)) / share), row["least"], 1e-9)
                    for line in set.intersection(*(set(link.limited) for link in own)):
                        loads[line] += share
                    out = tuple(joined(spell for link in own for spell in link.out))
                    usable = [Link(own[0].source, own[0].target, cost=own[0].cost, out=out)]
                ready = operation.ready_after.get(material, -1.0)
                self._flow(self._reached(usable, key == "give0"), key == "give0", share, ready)
                tankless = [link.store.kind for link in usable] == ["handover"] and not operation.continuous
                self._flows[-1]["on_demand"] = key == "take0" and tankless
                if key == "give0" and material == operation.product:
                    room = sum(store.most - store.least for store in {link.store for link in usable})
                    spare = max(room - share * operation.most * (not operation.continuous), 0.0)
                    self._flows[-1]["reserve"] = min(2 * self._by_products(material), spare / 2)
        self._uses += [
            {"stock": stock[line], "per_size": loads[line]} for line in sorted(loads, key=stock.__getitem__)
        ]
        row["give1"], row["use1"] = len(self._flows), len(self._uses)

    def _by_products(self, material: str) -> float:
        """The most that all units together give of it on the side, in one batch each."""
        return sum(
            max(
                (each.gives.get(material, 0.0) * each.most for each in own if each.product != material),
                default=0.0,
            )
            for own in self.problem.on_unit.values()
        )

    def _add_transfer(self, link: Link) -> None:
        """A line with a max rate between two stores works like a continuous unit. It is no part of the plan."""
        row: Row = {
            "unit": len(self._units),
            "group": len(self._groups),
            "continuous": 1,
            "most": max(_rate(link), 1e-9),
        }
        row |= {"change0": len(self._changeovers), "take0": len(self._flows), "use0": len(self._uses)}
        assert isinstance(link.target, Store)
        self._flow(self._reached([Link(link.source, "", cost=link.cost, out=link.out)], False), False)
        self._flow(self._reached([Link("", link.target)], True), True)
        self._uses += [{"stock": self._stock[line], "per_size": 1.0} for line in link.limited]
        self._changeovers.append((0.0, 0.0))
        self._groups.append(link)
        self._rows.append(
            row | {"give0": row["take0"] + 1, "give1": len(self._flows), "use1": len(self._uses)}
        )
        self._close_unit(len(self._rows) - 1, [], {})

    def _reached(self, links: Iterable[Link], downstream: bool) -> list[Link]:
        """These links, and those that go on through their stores to others in no time."""
        found = list(links)
        for link in found:
            for transfer in self.problem.network.transfers:
                near, far = (
                    (transfer.source, transfer.target) if downstream else (transfer.target, transfer.source)
                )
                if (
                    near is link.store
                    and not transfer.limited
                    and all(each.store is not far for each in found)
                ):
                    found.append(
                        Link(far, "", cost=link.cost + transfer.cost, out=(*link.out, *transfer.out))
                    )
        return sorted(
            found,
            key=lambda link: (_PREFERRED[link.store.kind], link.cost + link.store.value * (-1) ** downstream),
        )

    def _add_ways(self, links: Iterable[Link]) -> Row:
        first = len(self._ways)
        for link in links:
            outs = {"out0": len(self._outs), "out1": len(self._outs) + len(link.out)}
            self._ways.append({"stock": self._stock[link.store], "cost": link.cost, **outs})
            self._outs += link.out
        return {"way0": first, "way1": len(self._ways)}

    def _flow(
        self, links: Iterable[Link], giving: bool, share: float = 1.0, ready_after: float = -1.0
    ) -> int:
        self._flows.append(
            {**self._add_ways(links), "giving": giving, "share": share, "ready_after": ready_after}
        )
        return len(self._flows) - 1

    def _fixtures(self) -> list[Row]:
        problem, drawing, flows = self.problem, self.problem.drawing, dict[object, int]()
        found: list[tuple[float, bool, float, int, float]] = []

        def add(key: object, links: Iterable[Link], start: float, end: float, amount: float) -> None:
            if (key, amount > 0) not in flows:
                flows[key, amount > 0] = self._flow(self._reached(links, amount > 0), amount > 0)
                if isinstance(key, str):
                    self._ways.append({"stock": self._stock[key]})
                    self._flows[-1]["way1"] += 1
            found.append((start, amount < 0, end, flows[key, amount > 0], abs(amount)))

        for row, store in drawing.deliveries:
            add(store, [Link("", store)], row.time, row.time, row.amount)
        for resource, steps in drawing.limits.items():
            for (_, before), (time, limit) in pairwise([(0.0, 0.0), *steps]):
                add(resource, [], time, time, limit - before)
        for job in (*problem.under_way, *problem.pinned):
            operation, start, end, amount = job
            for resource in operation.resources:
                use = (
                    operation.uses.get(resource, 0.0) + operation.uses_per_amount.get(resource, 0.0) * amount
                )
                add(resource, [], max(start, 0.0), max(start, 0.0), -use)
                add(resource, [], end, end, use)
            for material, share in () if job in problem.under_way else operation.takes.items():
                links = problem.network.into.get((operation.unit, material), ())
                add(
                    (operation, material),
                    links,
                    start,
                    end if operation.continuous else start,
                    -share * amount,
                )
            for material, share in operation.gives.items():
                time = min(start + operation.ready_after.get(material, math.inf), end)
                if time >= -TICK:
                    links = problem.network.out_of.get((operation.unit, material), ())
                    add(
                        (operation, material),
                        links,
                        start if operation.continuous else time,
                        time,
                        share * amount,
                    )
        return [
            {"start": start, "end": end, "flow": flow, "amount": amount}
            for start, _, end, flow, amount in sorted(found)
        ]

    def _shipments(self) -> list[Row]:
        return [
            {
                **self._add_ways(self._reached([Link(store, "", out=store.out) for store in stores], False)),
                "firm": row.firm,
                "may_be_late": row.late_cost is not None,
                "time": row.time,
                "amount": row.amount,
                "worth": row.price + row.shortage_cost,
                "late_cost": row.late_cost or 0.0,
                "expected_short": self._guide.short.get(row.id, 0.0),
            }
            for row, stores in self.problem.drawing.shipments
        ]

    def _stocks(self) -> tuple[list[Row], list[tuple[int, int]]]:
        using: dict[tuple[int, bool], list[tuple[int, int]]] = defaultdict(list)
        for number, operation in enumerate(self._rows):
            for flow in range(operation["take0"], operation["give1"]):
                for way in self._ways[self._flows[flow]["way0"] : self._flows[flow]["way1"]]:
                    using[way["stock"], self._flows[flow]["giving"]].append((number, flow))
        rows, users, interim = [], list[tuple[int, int]](), self._interim_values()
        for each, number in self._stock.items():
            row: Row = {"most": NEVER, "min_closing": -NEVER, "max_closing": NEVER}
            if isinstance(each, Store):
                row = {name: getattr(each, name, 0) for name, _ in layout.STOCK}
                row["interim_value"] = (
                    interim.get(each.material, each.value) if each.kind == "tanks" else each.value
                )
            row["taker0"], row["giver0"] = len(users), len(users) + len(using[number, False])
            users += [*using[number, False], *using[number, True]]
            rows.append(row | {"giver1": len(users)})
        return rows, users

    def _interim_values(self) -> dict[str, float]:
        """Before the horizon, an intermediate is worth a part of what is made from it."""
        worth: dict[str, float] = defaultdict(float)
        for store in self._stores:
            worth[store.material] = max(worth[store.material], store.value * (store.kind != "supply"))
        for row, _ in self.problem.drawing.shipments:
            worth[row.material or ""] = max(worth[row.material or ""], 0.5 * (row.price + row.shortage_cost))
        made, found = {material for each in self.operations for material in each.gives}, {}
        for each in self.operations * 4:
            value = 0.4 * sum(share * worth[material] for material, share in each.gives.items())
            for material in made.intersection(each.takes):
                worth[material] = found[material] = max(
                    worth[material], value / max(sum(each.takes.values()), 1.0)
                )
        return found

    def _lots(self) -> Floats:
        lots = np.zeros((len(self._groups), len(self._guide.edges) - 1))
        for operation, amounts in self._guide.amounts.items():
            lots[self._groups.index(_recipe(operation))] += np.cumsum(np.maximum(amounts, 0.0))
        lots[[isinstance(group, Link) for group in self._groups], -1] = 1e18
        return lots.round(9)

    def _upstream(self, totals: Floats) -> Floats:
        """On the diagonal: whether any other group takes what the group gives."""
        count, recipes = (
            len(self._groups),
            {self._groups.index(_recipe(each)): each for each in self.operations},
        )
        makers: dict[str | None, list[int]] = defaultdict(list)
        for group, each in recipes.items():
            makers[each.product if each.gives else None].append(group)

        def needed(material: str) -> Floats:
            row = np.zeros(count)
            whole = sum(totals[group] * recipes[group].gives[material] for group in makers[material])
            row[makers[material]] = totals[makers[material]] / whole if whole else 0.0
            return row

        direct = np.zeros((count, count))
        for group, each in recipes.items():
            direct[group] = sum(
                (share * needed(material) for material, share in each.takes.items()), np.zeros(count)
            )
        through, step = np.eye(count), np.eye(count)
        for _ in range(8):
            step = np.minimum(step @ direct, 100.0)
            through += step * (through == 0)
        stocks = np.zeros((len(self._stock), count))
        for store in self._stores:
            stocks[self._stock[store]] = needed(store.material) @ through
        np.fill_diagonal(through, direct.any(axis=0))
        return np.vstack([through, stocks])

    def _plant(self) -> Plant:
        problem, drawing = self.problem, self.problem.drawing
        fixtures, shipments, (stocks, users), lots = (
            self._fixtures(),
            self._shipments(),
            self._stocks(),
            self._lots(),
        )
        ties = [
            [
                (store.kind != "supply") * ((store.material == one) - (store.material == other))
                for store in self._stores
            ]
            + [0] * (len(stocks) - len(self._stores))
            for tie in drawing.ties
            for one, other in pairwise(tie)
        ]
        transfers = [
            {"source": self._stock[link.source], "target": self._stock[link.target], "cost": link.cost}
            for link in problem.network.transfers
            if not link.limited
        ]
        open_time = max(problem.horizon - problem.frozen, 0.0)
        periods = (
            min(max(round(open_time / (1.5 * self.usual_time)), 16), _MOST_PERIODS) if open_time > 1e-4 else 1
        )
        edges = np.linspace(problem.horizon - open_time, problem.horizon, periods + 1)
        if step := problem.common_step:
            edges = (
                np.unique(np.round(edges / step) * step)
                if open_time > 1e-4 and not problem.flows_steadily
                else edges
            )
        edges[0], edges[-1] = 0.0, problem.horizon
        return Plant(
            settings=_table(layout.SETTINGS, [self._settings(shipments)]),
            operations=_table(layout.OPERATION, self._rows),
            flows=_table(layout.FLOW, self._flows),
            ways=_table(layout.WAY, self._ways),
            outs=np.array(self._outs, dtype=float).reshape(-1, 2),
            uses=_table(layout.USE, self._uses),
            units=_table(layout.UNIT, self._units),
            blocks=_table(layout.BLOCK, self._blocks),
            changeovers=np.array(self._changeovers, dtype=float).reshape(-1, 2),
            stocks=_table(layout.STOCK, stocks),
            users=np.array(users, dtype=np.int64).reshape(-1, 2),
            fixtures=_table(layout.FIXTURE, fixtures),
            shipments=_table(layout.SHIPMENT, shipments),
            transfers=_table(layout.TRANSFER, transfers * 2),
            ties=np.array(ties, dtype=float).reshape(-1, len(stocks)),
            wakes=np.array(problem.anchors, dtype=float),
            lots=lots,
            dues=np.array(self._guide.edges[1:], dtype=float),
            upstream=self._upstream(lots[:, -1]),
            edges=edges,
        )

    def _settings(self, shipments: Sequence[Row]) -> Row:
        problem = self.problem
        size = median(each.most * (self.usual_time if each.continuous else 1.0) for each in self.operations)
        prices = [
            *(row["worth"] + row["late_cost"] * problem.horizon for row in shipments),
            *(abs(store.value) + store.holding_cost * problem.horizon for store in self._stores),
            *(
                abs(each.amount_cost) + (each.batch_cost + abs(each.running_cost)) / each.most
                for each in self.operations
            ),
            *(cost / size for _, cost in self._changeovers),
        ]
        price = self._longest / size if problem.makespan else max(prices) or 1.0
        self.usual_gain = price * size
        """About what one batch matters."""
        return {
            "makespan": problem.makespan,
            "any_late": any(row["may_be_late"] for row in shipments),
            "aimed": _AIMED_MOVES,
            "real_units": len(problem.on_unit),
            "horizon": problem.horizon,
            "frozen": problem.frozen,
            "look_ahead": 3 * self._longest + max(time for time, _ in self._changeovers),
            "usual_time": self.usual_time,
            "near_credit": _NEAR_CREDIT,
            "far_credit": _FAR_CREDIT,
            "credit_reach": _CREDIT_REACH * self._longest,
            "penalty": 10 * price,
            "job_cost": 1e-5 * self.usual_gain,
            "money_per_time": NEVER if problem.makespan else self.usual_gain / self.usual_time,
        }

    def opening_state(self) -> State:
        plant, copies = self.plant, 2 * len(self.plant.edges)
        starts = plant.fixtures["start"]
        at_once = np.searchsorted(starts, starts + 2 * plant.settings[0]["look_ahead"], "right") - np.arange(
            len(starts)
        )
        room = 4 * len(plant.units) + 2 * _LONGEST_CHAIN + 2 * int(at_once.max(initial=0))
        state = State(
            tally=records(copies, layout.TALLY),
            stocks=records((copies, len(plant.stocks)), layout.STOCK_NOW),
            events=records((copies, len(plant.stocks), room), layout.EVENT),
            units=np.tile(_table(layout.UNIT_NOW, self._units_now), (copies, 1)),
            groups=records((copies, len(plant.lots)), layout.GROUP_NOW),
            waiting=np.zeros((copies, len(plant.shipments))),
        )
        openings = [
            each.opening if isinstance(each, Store) else each.max_rate if isinstance(each, Line) else 0.0
            for each in self._stock
        ]
        state.stocks["level"] = state.stocks["final"] = openings
        state.stocks["next"] = NEVER
        state.groups["lot"] = np.minimum((plant.lots <= 1e-6).sum(axis=1), len(plant.dues) - 1)
        state.tally["makespan"] = max(
            (job.end for job in (*self.problem.pinned, *self.problem.under_way)), default=0.0
        )
        return state

    def scratch(self) -> Scratch:
        plant = self.plant
        widest = max(row["give1"] - row["take0"] + row["use1"] - row["use0"] for row in self._rows)
        most_ways = int((plant.flows["way1"] - plant.flows["way0"]).max(initial=1))
        return Scratch(
            jobs=records(min(int(20 * self.expected_jobs) + 5000, 200_000), layout.JOB),
            choices=records(len(plant.units) + 1, layout.CHOICE),
            barred=np.zeros(len(plant.operations), dtype=np.int64),
            undo=records(_LONGEST_CHAIN * widest * (most_ways + 1), layout.UNDO),
            units_before=records(_LONGEST_CHAIN, layout.UNIT_NOW),
            chain=records(_LONGEST_CHAIN, layout.JOB),
            missed=np.zeros(len(plant.shipments)),
            counts=np.zeros(2, dtype=np.int64),
        )

    def first_rules(self, full_batches: bool = False) -> Floats:
        plant = self.plant
        rules = np.zeros(
            (len(plant.edges) - 1, layout.WEIGHTS + 3 * len(plant.operations) + 2 * len(plant.lots))
        )
        rules[:, [layout.CHANGEOVER, layout.DELAY, layout.PACE, layout.COST]] = 4.0, 2.0, 4.0, 4.0
        rules[:, layout.AHEAD], rules[:, layout.STRETCH] = 100 * self.problem.horizon, self.usual_time
        rules[:, [layout.HOPE, layout.FILL, layout.CHAINS]] = 0.5, full_batches, full_batches
        for number, operation in enumerate(plant.operations):
            own = layout.WEIGHTS + 3 * number
            rules[:, own + layout.CAP] = 1.0
            size = operation["most"] * (
                max(self.usual_time, operation["min_run"]) if operation["continuous"] else 1.0
            )
            for flow in plant.flows[operation["give0"] : operation["give1"]]:
                stocks = plant.stocks[np.unique(plant.ways["stock"][flow["way0"] : flow["way1"]])]
                if (stocks["most"] - stocks["least"]).sum() < flow["share"] * size:
                    rules[:, own + layout.CHAIN] = 1.0
        return rules

    def jobs(self, rows: Records) -> list[Job]:
        """Stretches of a mode that touch and have one rate are joined."""
        found: list[Job] = []
        latest: dict[int, int] = {}
        for number, start, end, amount in rows.tolist():
            if number < len(self.operations):
                job = Job(self.operations[number], round(start, 9), round(end, 9), float(f"{amount:.12g}"))
                if number in latest and found[latest[number]].runs_into(job):
                    before = found[latest[number]]
                    found[latest[number]] = before._replace(end=job.end, amount=before.amount + job.amount)
                else:
                    latest[number] = len(found)
                    found.append(job)
        return found


def _recipe(operation: Operation) -> object:
    """Operations with the same materials stand in for each other."""
    return tuple(sorted(operation.takes.items())), tuple(sorted(operation.gives.items()))


def _rate(link: Link) -> float:
    return min(line.max_rate or 0.0 for line in link.limited)
