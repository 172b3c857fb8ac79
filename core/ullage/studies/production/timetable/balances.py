"""The stocks of a model, with the deliveries, shipments and transfers that change them.

Time is counted in moments: 2n is instant n, and 2n + 1 the interval after it.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Protocol

from ullage.plant.line import Line
from ullage.plant.problems import Problem
from ullage.solving.engines.linear import Terms
from ullage.studies.production.data import Shipment
from ullage.studies.production.drawing.network import Link, Store
from ullage.studies.production.problem import ProductionProblem
from ullage.studies.production.timetable.program import Program, times

_MOST_SHIPPING_CHOICES = 600
"""Beyond this the model may hold stock back. It is then a relaxation, whose plans the replay may judge lower."""
_STEEP = 1000.0
"""A demand that cannot be met is a likelier cause than a tank that must overflow or run dry."""


class Clock(Protocol):
    """How a model counts time."""

    @property
    def moments(self) -> Sequence[int]: ...

    def moment(self, time: float) -> int: ...

    def length(self, moment: int) -> Terms: ...

    def time(self, moment: int) -> float:
        """When what happens then is taken to happen, for its costs."""

    def is_open(self, out: Sequence[tuple[float, float]], moment: int) -> bool: ...


class Balances:
    def __init__(
        self, problem: ProductionProblem, program: Program, clock: Clock, elastic: bool = False
    ) -> None:
        """If `elastic`, limits on stocks give way, and the program makes them give as little as it can."""
        self._problem, self._program, self._clock, self._elastic = problem, program, clock, elastic
        self._changes: dict[Store, dict[int, Terms]] = {
            store: defaultdict(list) for store in problem.network.stores
        }
        self._through: dict[tuple[Line, int], Terms] = defaultdict(list)
        self._inflow: dict[str, float] = defaultdict(float)
        self._sent: dict[Store, list[tuple[Shipment, dict[int, int]]]] = defaultdict(list)
        """In the order in which shipments are served: the column of what goes at each moment."""
        self._slacks: list[tuple[int, str, tuple[str, ...], float]] = []
        self.holding = True
        """Whether holding costs are charged on more than the min levels."""
        self.missing: dict[str, int] = {}
        """For each shipment, the column of what never goes."""

    def move(
        self, unit: str, material: str, amount: Terms, moment: int, giving: bool, most: float = 0.0
    ) -> None:
        """A unit takes or gives an amount, by any of its links. `most` is a limit on what it gives."""
        network, program = self._problem.network, self._program
        links = (network.out_of if giving else network.into).get((unit, material), ())
        links = [link for link in links if not link.out or self._clock.is_open(link.out, moment)]
        self._inflow[material] += most
        if len(links) == 1:
            self._carry(links[0], amount, moment)
            return
        parts = [program.column() for _ in links]
        program.row([*((part, -1.0) for part in parts), *amount], 0.0, 0.0)
        for link, part in zip(links, parts, strict=True):
            self._carry(link, [(part, 1.0)], moment)

    def _carry(self, link: Link, amount: Terms, moment: int) -> None:
        if isinstance(link.source, Store):
            self._change(link.source, times(amount, -1.0), moment)
        if isinstance(link.target, Store):
            self._change(link.target, amount, moment)
        self._program.earn(amount, -link.cost)
        for line in link.limited:
            self._through[line, moment] += amount

    def _change(self, store: Store, amount: Terms, moment: int) -> None:
        self._changes[store][moment] += amount
        if self.holding and store.holding_cost:
            self._program.earn(
                amount, -store.holding_cost * (self._problem.horizon - self._clock.time(moment))
            )

    def close(
        self, must_ship: bool = False, leeway: Mapping[Store, tuple[float, float]] | None = None
    ) -> None:
        """Call it after the last move. With `must_ship`, stock is not kept from a shipment for a better use.

        `leeway` is how far below and above its limits a store may seem to be before the horizon.
        """
        problem, program, clock = self._problem, self._program, self._clock
        for row, store in problem.drawing.deliveries:
            self._change(store, [(program.one, row.amount)], clock.moment(row.time))
            self._inflow[store.material] += row.amount
        busy = self._busy_moments()
        for shipment, stores in problem.drawing.shipments:
            self._ship(shipment, stores, busy[shipment.material or ""])
        for link in problem.network.transfers:
            for moment in busy[link.store.material]:
                if clock.is_open(link.out, moment) and (moment % 2 or not link.limited):
                    self._carry(link, [(program.column(), 1.0)], moment)
        for (line, moment), load in self._through.items():
            program.row([*load, *times(clock.length(moment), -(line.max_rate or 0.0))], high=0.0)
        choices = sum(len(parts) for store in problem.held_back for _, parts in self._sent[store])
        must_ship = must_ship and choices <= _MOST_SHIPPING_CHOICES
        closing: dict[str, Terms] = defaultdict(list)
        for store in problem.network.stores:
            last = self._keep_limits(store, must_ship, (leeway or {}).get(store, (0.0, 0.0)))
            closing[store.material] += [(last, 1.0)] * (store.kind != "supply")
        for tie in problem.drawing.ties:
            for one, other in pairwise(tie):
                names = " and ".join(map(problem.drawing.inputs.name, (one, other)))
                give = [self._give(sign, f"{names} end {{}} apart.", (one, other)) for sign in (1.0, -1.0)]
                program.row([*closing[one], *times(closing[other], -1.0), *give[0], *give[1]], 0.0, 0.0)

    def _busy_moments(self) -> dict[str, list[int]]:
        """For each material, when a transfer or a late shipment may be worth while."""
        problem, clock = self._problem, self._clock
        busy: dict[str, set[int]] = defaultdict(lambda: {clock.moments[0], clock.moments[-1]})
        for store, changes in self._changes.items():
            busy[store.material] |= {
                *changes,
                *(clock.moment(min(t, problem.horizon)) for s in store.out for t in s),
            }
        for row, _ in problem.drawing.shipments:
            busy[row.material or ""].add(clock.moment(row.time))
        for link in problem.network.transfers:
            edges = (clock.moment(min(time, problem.horizon)) for spell in link.out for time in spell)
            busy[link.store.material].update(clock.moments if link.limited else edges)
        return {material: sorted(moments) for material, moments in busy.items()}

    def _ship(self, row: Shipment, stores: Sequence[Store], busy: Sequence[int]) -> None:
        program, clock, inputs = self._program, self._clock, self._problem.drawing.inputs
        due, late_cost = clock.moment(row.time), row.late_cost or 0.0
        lost = row.price + row.shortage_cost + late_cost * (self._problem.horizon - row.time)
        missing = program.column(0.0, 0.0 if row.firm else row.amount, -lost)
        program.add_gain(program.one, row.price * row.amount)
        which = (
            f"The firm shipment of {inputs.name(row.material or '')} on {inputs.measures.moment(row.time)}"
        )
        parts = [(missing, 1.0), *(self._give(1.0, f"{which} is {{}} short.", (row.id,)) if row.firm else ())]
        for store in stores:
            self._sent[store].append((row, {}))
        for moment in [due] if row.late_cost is None else busy[bisect_left(busy, due) :]:
            for store in stores:
                if clock.is_open(store.out, moment):
                    late = 0.0 if moment == due else max(clock.time(moment) - row.time, 0.0)
                    parts.append((program.column(gain=-late_cost * late), 1.0))
                    self._change(store, times(parts[-1:], -1.0), moment)
                    self._sent[store][-1][1][moment] = parts[-1][0]
        program.row(parts, row.amount, row.amount)
        self.missing[row.id] = missing

    def _keep_limits(self, store: Store, must_ship: bool, leeway: tuple[float, float]) -> int:
        """Returns the column of the closing stock."""
        problem, program = self._problem, self._program
        name, about = store.name or problem.drawing.inputs.name(store.material), (*store.ids, store.material)
        level = program.column(store.opening, store.opening)
        program.earn(
            [(program.one, store.opening if self.holding else store.least)],
            -store.holding_cost * problem.horizon,
        )
        levels = {}
        for moment, change in sorted(self._changes[store].items()):
            before, level = level, program.column(store.least - leeway[0], store.most + leeway[1])
            give = [
                *self._give(1.0, f"{name} is {{}} short.", about, _STEEP),
                *self._give(-1.0, f"{name} has {{}} too much.", about, _STEEP),
            ]
            program.row([(before, 1.0), (level, -1.0), *change, *give], 0.0, 0.0)
            levels[moment] = level
        program.narrow(level, store.least, store.most)
        program.add_gain(level, store.value)
        low, high = _CLOSING_FAULTS[store.kind]
        if store.min_closing > store.least:
            program.row([(level, 1.0), *self._give(1.0, f"{name} {low}", about)], low=store.min_closing)
        if store.max_closing < store.most:
            program.row([(level, 1.0), *self._give(-1.0, f"{name} {high}", about)], high=store.max_closing)
        if must_ship and store in problem.held_back:
            self._ship_what_there_is(store, levels)
        return level

    def _ship_what_there_is(self, store: Store, levels: Mapping[int, int]) -> None:
        """While a shipment is short, the store is empty and no later shipment gets anything."""
        program, sent = self._program, self._sent[store]
        most = min(store.most, store.opening + self._inflow[store.material]) - store.least
        for number, (row, parts) in enumerate(sent, 1):
            gone: Terms = []
            for moment, part in parts.items():
                gone.append((part, 1.0))
                short = program.whole_column()
                program.row([*gone, (short, row.amount)], low=row.amount)
                program.row([(levels[moment], 1.0), (short, most)], high=store.least + most)
                for later, own in sent[number:]:
                    if moment in own:
                        program.row([(own[moment], 1.0), (short, later.amount)], high=later.amount)

    def _give(self, sign: float, fault: str, about: tuple[str, ...], weight: float = 1.0) -> Terms:
        if not self._elastic:
            return []
        self._slacks.append((self._program.column(), fault, about, weight))
        return [(self._slacks[-1][0], sign)]

    def give_least(self) -> None:
        """For an elastic program, once it is whole."""
        self._program.clear_gains()
        for column, _, _, weight in self._slacks:
            self._program.add_gain(column, -weight)

    def breaches(self, values: Sequence[float]) -> Iterator[Problem]:
        totals: dict[tuple[str, tuple[str, ...]], float] = defaultdict(float)
        for column, fault, about, _ in self._slacks:
            totals[fault, about] += values[column]
        for (fault, about), amount in totals.items():
            if amount > 1e-6:
                head, _, tail = fault.rpartition("{}")
                quantity = self._problem.drawing.inputs.measures.quantity(amount, digits=4)
                yield Problem(f"At best: {head}{quantity}{tail}", about, "impossible")


_CLOSING_FAULTS = {
    "tanks": ("ends {} below its min closing stock.", "ends {} above its max closing stock."),
    "outlet": ("gets {} less than its min demand.", "gets {} more than its max demand."),
    "supply": ("supplies {} more than its max amount.", "supplies {} less than its min amount."),
    "handover": ("", ""),
}
