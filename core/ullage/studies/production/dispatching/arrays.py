"""The problem and its totals, laid out for the dispatcher."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from ullage.solving.kernels.arrays import Records
from ullage.studies.production.dispatching import layout
from ullage.studies.production.dispatching.flows import Flows
from ullage.studies.production.dispatching.layout import NEVER, Plant, Row, table
from ullage.studies.production.dispatching.wants import (
    in_unit_order,
    interim_values,
    lots_of,
    recipe,
    upstream,
)
from ullage.studies.production.drawing.network import Link, Store, widest_rate
from ullage.studies.production.drawing.operations import Operation
from ullage.studies.production.problem import Job, ProductionProblem
from ullage.studies.production.timetable.totals import Guide

_FEW_JOBS = 100
_MOST_PERIODS = 160
_USABLE_ROOM = 0.75
"""The share of a tank that can be counted on at the start of a run."""
_LONGEST_TRAIN = 4
"""Of continuous units with no tank between them, how many ahead are looked at."""
_HASTE, _AIMED_MOVES = 0.2, 0.2
_NEAR_CREDIT, _FAR_CREDIT, _CREDIT_REACH = 0.5, 0.3, 12
"""The shares of its price that stock for a later shipment is credited with. The first fades over so many long tasks."""


class Arrays:
    def __init__(self, problem: ProductionProblem, guide: Guide) -> None:
        self.problem, self._guide = problem, guide
        self.operations = in_unit_order(problem)
        self._stores, self._flows = problem.network.stores, Flows(problem)
        self.stock = self._flows.stock
        self._rows: list[Row] = []
        self._units: list[Row] = []
        self._blocks: list[Row] = []
        self._changeovers: list[tuple[float, float]] = []
        self.units_now: list[Row] = []
        self._groups: list[object] = list(dict.fromkeys(map(recipe, self.operations)))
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
            alike = [other for other in self.operations if recipe(other) == recipe(each)]
            row = {name: getattr(each, name, 0) for name, _ in layout.OPERATION}
            row |= {"unit": len(self._units), "place": place, "group": self._groups.index(recipe(each))}
            row["best_pace"] = min((other.duration(other.most) or 1.0) / other.most for other in alike)
            row["haste"] = _HASTE * sum(share * prices.get(id, 0.0) for id, share in each.gives.items())
            row["change0"] = len(self._changeovers)
            self._changeovers += [problem.changeover(before, each) for before in (*tasks, opening.task)]
            row |= self._flows.of_operation(each) | (self._pace(each) if each.continuous else {})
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

    def _pace(self, mode: Operation, depth: int = 0) -> Row:
        """Its rate, min run and cover, as its lines, its tanks and the modes that it feeds directly allow."""
        network, most, min_run = self.problem.network, mode.most, mode.min_run
        cover = math.inf
        for shares, links in ((mode.takes, network.into), (mode.gives, network.out_of)):
            for material, share in shares.items():
                own = links[mode.unit, material]
                most = min(most, widest_rate(own) / share)
                room = sum(store.most - store.least for store in {link.store for link in own})
                if room and mode.least:
                    cover = min(cover, room / (share * mode.least))
        for material, share in mode.gives.items():
            stores = {link.store for link in network.out_of[mode.unit, material]}
            takers = [
                each
                for each in self.operations
                if material in each.takes
                and any(link.store in stores for link in network.into[each.unit, material])
            ]
            if takers and depth < _LONGEST_TRAIN and all(store.kind == "handover" for store in stores):
                paces = [(each, self._pace(each, depth + 1)) for each in takers]
                most = min(most, sum(pace["most"] * each.takes[material] for each, pace in paces) / share)
                min_run = max(min_run, min(pace["min_run"] for _, pace in paces))
                cover = min(cover, *(pace["cover"] or math.inf for _, pace in paces))
        cover = min(cover, min_run) if _USABLE_ROOM * cover < min_run else 0.0
        return {"most": max(most, mode.least, 1e-9), "min_run": min_run, "cover": cover}

    def _may_grow(self, operation: Operation, row: Row) -> bool:
        """Only where a larger batch changes no time and no choice of way, and its inputs move only at instants."""
        steady = {material for each in self.operations if each.continuous for material in each.takes}
        steady |= {link.store.material for link in self.problem.network.transfers if link.limited}
        return (
            not (operation.continuous or operation.time_per_amount or operation.ready_after)
            and steady.isdisjoint(operation.takes)
            and all(flow["way1"] == flow["way0"] + 1 for flow in self._flows.rows[row["take0"] :])
        )

    def _close_unit(self, first: int, blocks: Sequence[Row], now: Row) -> None:
        block = len(self._blocks)
        self._blocks += blocks
        self._units.append(
            {"operation0": first, "operation1": len(self._rows), "block0": block, "block1": len(self._blocks)}
        )
        self.units_now.append(now | {"block": block})

    def _add_transfer(self, link: Link) -> None:
        """A line with a max rate between two stores works like a continuous unit. It is no part of the plan."""
        row: Row = {"unit": len(self._units), "group": len(self._groups), "change0": len(self._changeovers)}
        row |= {"continuous": 1, "most": max(widest_rate([link]), 1e-9)}
        self._rows.append(row | self._flows.of_transfer(link))
        self._changeovers.append((0.0, 0.0))
        self._groups.append(link)
        self._close_unit(len(self._rows) - 1, [], {})

    def _stocks(self) -> tuple[list[Row], list[tuple[int, int]]]:
        using: dict[tuple[int, bool], list[tuple[int, int]]] = defaultdict(list)
        for number, operation in enumerate(self._rows):
            for flow in range(operation["take0"], operation["give1"]):
                own = self._flows.rows[flow]
                for way in self._flows.ways[own["way0"] : own["way1"]]:
                    using[way["stock"], own["giving"]].append((number, flow))
        rows, users, interim = [], list[tuple[int, int]](), interim_values(self.problem)
        for each, number in self.stock.items():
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

    def _plant(self) -> Plant:
        problem, drawing, flows = self.problem, self.problem.drawing, self._flows
        fixtures, shipments = flows.fixtures(), flows.shipments(self._guide.short)
        (stocks, users), lots = self._stocks(), lots_of(self._guide, self._groups)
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
            {"source": self.stock[link.source], "target": self.stock[link.target], "cost": link.cost}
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
            settings=table(layout.SETTINGS, [self._settings(shipments)]),
            operations=table(layout.OPERATION, self._rows),
            flows=table(layout.FLOW, flows.rows),
            ways=table(layout.WAY, flows.ways),
            outs=np.array(flows.outs, dtype=float).reshape(-1, 2),
            uses=table(layout.USE, flows.uses),
            lines=np.array(flows.lines, dtype=np.int64),
            units=table(layout.UNIT, self._units),
            blocks=table(layout.BLOCK, self._blocks),
            changeovers=np.array(self._changeovers, dtype=float).reshape(-1, 2),
            stocks=table(layout.STOCK, stocks),
            users=np.array(users, dtype=np.int64).reshape(-1, 2),
            fixtures=table(layout.FIXTURE, fixtures),
            shipments=table(layout.SHIPMENT, shipments),
            transfers=table(layout.TRANSFER, transfers * 2),
            ties=np.array(ties, dtype=float).reshape(-1, len(stocks)),
            wakes=np.array(problem.anchors, dtype=float),
            lots=lots,
            dues=np.array(self._guide.edges[1:], dtype=float),
            upstream=upstream(problem, self._groups, lots[:, -1], len(stocks)),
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
