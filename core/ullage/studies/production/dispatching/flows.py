"""What tasks, pins and shipments take and give, and by which ways, as rows for the dispatcher."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import pairwise

from ullage.plant.line import Line
from ullage.studies.production.dispatching.layout import Row
from ullage.studies.production.drawing.network import Link, Store
from ullage.studies.production.drawing.operations import Operation
from ullage.studies.production.problem import TICK, ProductionProblem

_PREFERRED = {"tanks": 0, "handover": 1, "supply": 2, "outlet": 2}


class Flows:
    def __init__(self, problem: ProductionProblem) -> None:
        self._problem, drawing = problem, problem.drawing
        lines = dict.fromkeys(line for link in drawing.links for line in link.limited)
        stocks: list[Store | str | Line] = [*problem.network.stores, *drawing.limits, *lines]
        self.stock = {each: number for number, each in enumerate(stocks)}
        self.rows: list[Row] = []
        self.ways: list[Row] = []
        self.outs: list[tuple[float, float]] = []
        self.uses: list[Row] = []
        self.lines: list[int] = []

    def of_operation(self, operation: Operation) -> Row:
        """The fields of its row that say what it takes, gives and uses."""
        network, row = self._problem.network, Row()
        loads: dict[Line, float] = defaultdict(float)
        for giving, shares, links in (
            (False, operation.takes, network.into),
            (True, operation.gives, network.out_of),
        ):
            row["give0" if giving else "take0"] = len(self.rows)
            for material, share in shares.items():
                own = links[operation.unit, material]
                # A line that lies on every way is used like a resource, so that the ways share its room.
                trunk = set.intersection(*(set(link.limited) for link in own))
                for line in trunk:
                    loads[line] += share
                branches = [
                    replace(link, limited=tuple(line for line in link.limited if line not in trunk))
                    for link in own
                ]
                flow = self.rows[
                    self._add(branches, giving, share, operation.ready_after.get(material, -1.0))
                ]
                tankless = [link.store.kind for link in own] == ["handover"] and not operation.continuous
                flow["on_demand"] = tankless and not giving
                if giving and material == operation.product:
                    room = sum(store.most - store.least for store in {link.store for link in own})
                    spare = max(room - share * operation.most * (not operation.continuous), 0.0)
                    flow["reserve"] = min(2 * self._by_products(material), spare / 2)
        return row | {"give1": len(self.rows)} | self._add_uses(operation, loads)

    def of_transfer(self, link: Link) -> Row:
        row = {
            "take0": self._add([Link(link.source, "", cost=link.cost, out=link.out)], False),
            "give0": self._add([Link("", link.target)], True),
        }
        return row | {"give1": len(self.rows)} | self._add_uses(None, dict.fromkeys(link.limited, 1.0))

    def _add_uses(self, operation: Operation | None, loads: Mapping[Line, float]) -> Row:
        first, stock = len(self.uses), self.stock
        if operation:
            fixed, per_size = operation.uses, operation.uses_per_amount
            self.uses += [
                {"stock": stock[id], "fixed": fixed.get(id, 0.0), "per_size": per_size.get(id, 0.0)}
                for id in operation.resources
            ]
        self.uses += [
            {"stock": stock[line], "per_size": loads[line]} for line in sorted(loads, key=stock.__getitem__)
        ]
        return {"use0": first, "use1": len(self.uses)}

    def _by_products(self, material: str) -> float:
        """The most that all units together give of it on the side, in one batch each."""
        return sum(
            max(
                (each.gives.get(material, 0.0) * each.most for each in own if each.product != material),
                default=0.0,
            )
            for own in self._problem.on_unit.values()
        )

    def _add(self, links: Iterable[Link], giving: bool, share: float = 1.0, ready_after: float = -1.0) -> int:
        ways = self._add_ways(links, giving)
        self.rows.append({**ways, "giving": giving, "share": share, "ready_after": ready_after})
        return len(self.rows) - 1

    def _add_ways(self, links: Iterable[Link], giving: bool) -> Row:
        first = len(self.ways)
        for link in self._reached(links, giving):
            way = {"stock": self.stock[link.store], "cost": link.cost}
            way |= {"out0": len(self.outs), "line0": len(self.lines)}
            self.outs += link.out
            self.lines += [self.stock[line] for line in link.limited]
            self.ways.append(way | {"out1": len(self.outs), "line1": len(self.lines)})
        return {"way0": first, "way1": len(self.ways)}

    def _reached(self, links: Iterable[Link], downstream: bool) -> list[Link]:
        """These links, and those that go on through their stores to others in no time."""
        found = list(links)
        for link in found:
            for transfer in self._problem.network.transfers:
                near, far = (
                    (transfer.source, transfer.target) if downstream else (transfer.target, transfer.source)
                )
                if (
                    near is link.store
                    and not transfer.limited
                    and all(each.store is not far for each in found)
                ):
                    cost, out = link.cost + transfer.cost, (*link.out, *transfer.out)
                    found.append(Link(far, "", cost=cost, limited=link.limited, out=out))
        return sorted(
            found,
            key=lambda link: (_PREFERRED[link.store.kind], link.cost + link.store.value * (-1) ** downstream),
        )

    def fixtures(self) -> list[Row]:
        """What happens whatever the plan."""
        problem, drawing, flows = self._problem, self._problem.drawing, dict[object, int]()
        found: list[tuple[float, bool, float, int, float]] = []

        def add(key: object, links: Iterable[Link], start: float, end: float, amount: float) -> None:
            if (key, amount > 0) not in flows:
                flows[key, amount > 0] = self._add(links, amount > 0)
                if isinstance(key, str):
                    self.ways.append({"stock": self.stock[key]})
                    self.rows[-1]["way1"] += 1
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

    def shipments(self, expected_short: Mapping[str, float]) -> list[Row]:
        return [
            {
                **self._add_ways([Link(store, "", out=store.out) for store in stores], False),
                "firm": row.firm,
                "may_be_late": row.late_cost is not None,
                "time": row.time,
                "amount": row.amount,
                "worth": row.price + row.shortage_cost,
                "late_cost": row.late_cost or 0.0,
                "expected_short": expected_short.get(row.id, 0.0),
            }
            for row, stores in self._problem.drawing.shipments
        ]
