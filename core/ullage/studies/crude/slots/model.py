"""The tank farm's rules as a priority-slot model, without the mixing equations (Mouret 2010, §3.3)."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import pairwise

from ortools.math_opt.python import mathopt
from ortools.math_opt.python.mathopt import LinearBase, fast_sum

from ullage import slots
from ullage.slots import ExclusionGraph, Execution, Representation, SlotModel
from ullage.solving.budget import Budget
from ullage.studies.crude.problem.site import MARGIN, Kind, Limits, Site, Spec, Step
from ullage.studies.crude.problem.superstructure import Operation, exclusions, operations

Flow = dict[int, LinearBase]
"""An amount of each crude."""


class CrudeModel(SlotModel):
    """`flows[slot][operation]` has a flow for each source; `stocks[slot][tank]` is the stock before it.

    It has no objective: `margin` and `slot_costs.Logistics` give the parts of one.
    """

    def __init__(self, site: Site, count: int, representation: Representation, budget: Budget) -> None:
        self.site, self.listed = site, operations(site)
        timing = [_timing(site, operation) for operation in self.listed]
        super().__init__(
            timing, exclusion_graph(site, self.listed), site.horizon, count, representation, budget
        )
        self.feeds = self.where(lambda op: op.kind is Kind.FEED)
        self.flows = [[self._add_flows(slot, v) for v in range(len(self.listed))] for slot in self.slots]
        self.stocks: list[list[Flow]] = [[] for _ in range(count + 1)]
        slots.keep_apart(self)
        self._unload_in_turn()
        self._keep_cdus_running()
        for tank in range(len(site.tanks)):
            self._keep_stock(tank)

    def where(self, wanted: Callable[[Operation], bool]) -> list[int]:
        return [v for v, operation in enumerate(self.listed) if wanted(operation)]

    def unloadings(self, parcel: int) -> list[int]:
        return self.where(lambda op: op.kind is Kind.UNLOADING and op.sources == (parcel,))

    def amount(self, slot: int, operation: int) -> LinearBase:
        return fast_sum(part for flow in self.flows[slot][operation] for part in flow.values())

    def fed(self, tank: int) -> Flow:
        """All that a tank feeds to the CDUs."""
        sent = [flow for slot in self.slots for flow in self._sent(slot, tank, self.feeds)]
        return {crude: fast_sum(flow[crude] for flow in sent) for crude in self.site.crudes_in[tank]}

    def margin(self) -> LinearBase:
        margins = self.site.traits[:, MARGIN].tolist()
        return fast_sum(
            margins[c] * part for t in range(len(self.site.tanks)) for c, part in self.fed(t).items()
        )

    def steps(self, sequence: Sequence[Execution], values: Mapping[mathopt.Variable, float]) -> list[Step]:
        def total(flow: Flow) -> float:
            return max(0.0, mathopt.evaluate_expression(fast_sum(flow.values()), values))

        return [
            Step(
                *self.listed[e.operation], e.start, e.end, tuple(map(total, self.flows[e.slot][e.operation]))
            )
            for e in sequence
        ]

    def mixing_equations(self, slot: int, operation: int) -> Iterator[mathopt.BoundedQuadraticTypes]:
        """What leaves a tank has the tank's composition (eq. 3.6c)."""
        kind, sources, _ = self.listed[operation]
        for tank, flow in zip(sources, self.flows[slot][operation], strict=True):
            if kind is not Kind.UNLOADING and len(flow) > 1:
                share = self.milp.add_variable(lb=0, ub=1)
                yield from (flow[c] - share * held == 0 for c, held in self.stocks[slot][tank].items())

    @contextmanager
    def exact_on(
        self, sequence: Sequence[Execution], more: Sequence[mathopt.BoundedQuadraticTypes] = ()
    ) -> Iterator[None]:
        """For a while the sequence is fixed, and its mixing is exact."""
        fixed = self.milp.add_linear_constraint(self.departures_from(sequence) <= 0)
        equations = list(more)
        for each in sequence:
            equations += self.mixing_equations(each.slot, each.operation)
        added = [self.milp.add_quadratic_constraint(equation) for equation in equations]
        try:
            yield
        finally:
            self.milp.delete_linear_constraint(fixed)
            for constraint in added:
                self.milp.delete_quadratic_constraint(constraint)

    def _within(self, expression: LinearBase, limits: Limits, times: LinearBase | float = 1.0) -> None:
        if limits.low > 0:
            self.require(expression >= limits.low * times)
        if limits.high < math.inf:
            self.require(expression <= limits.high * times)

    def _meet(self, specs: Sequence[Spec], flows: Sequence[Flow]) -> None:
        for spec in specs:
            excess = self.site.excess_by_crude(spec).tolist()
            self.require(
                fast_sum(excess[crude] * part for flow in flows for crude, part in flow.items()) <= 0
            )

    def _add_flows(self, slot: int, v: int) -> list[Flow]:
        """Eq. 3.5a to 3.5c, 3.6a and 3.6b."""
        site, (kind, sources, target) = self.site, self.listed[v]
        flows: list[Flow] = []
        for source in sources:
            limits = amount_limits(site, kind, source, target)
            if kind is Kind.UNLOADING:
                parcel = site.parcels[source]
                whole = parcel.most_pieces == 1
                part = self.assigned[slot][v] if whole else self.milp.add_variable(lb=0, ub=1)
                flows.append({c: held * part for c, held in enumerate(parcel.content.tolist()) if held})
            else:
                flows.append(
                    {c: self.milp.add_variable(lb=0, ub=limits.high) for c in site.crudes_in[source]}
                )
            amount = fast_sum(flows[-1].values())
            self._within(amount, limits, self.assigned[slot][v])
            self._within(amount, site.rate(kind, source, target), self.duration[slot][v])
            if kind is Kind.FEED:
                self._meet(site.tanks[source].specs, flows[-1:])
        if kind is Kind.FEED:
            together = fast_sum(part for flow in flows for part in flow.values())
            self._within(together, site.cdus[target].rate, self.duration[slot][v])
            self._meet(site.cdus[target].specs, flows)
        return flows

    def _sent(self, slot: int, tank: int, among: Sequence[int]) -> list[Flow]:
        drawing = [v for v in among if tank in self.listed[v].sources]
        return [self.flows[slot][v][self.listed[v].sources.index(tank)] for v in drawing]

    def _unload_in_turn(self) -> None:
        """Eq. 3.2a and 3.3, extended to cargoes in several pieces."""
        queues: dict[int, list[int]] = {}
        for number, parcel in enumerate(self.site.parcels):
            queues.setdefault(parcel.berth, []).append(number)
            pieces = self.unloadings(number)
            self.limit_count(pieces, 1, parcel.most_pieces)
            if parcel.most_pieces > 1:
                self.require(fast_sum(self.amount(i, v) for i in self.slots for v in pieces) == parcel.amount)
        for one, other in (pair for queue in queues.values() for pair in pairwise(queue)):
            first, then = self.unloadings(one), self.unloadings(other)
            if self.site.parcels[one].most_pieces == self.site.parcels[other].most_pieces == 1:
                self.precede(first, then)
                self.precede_in_slots(first, then)
                continue
            for slot in self.slots:
                for later in self.slots[slot:]:
                    self.require(self.in_slot(slot, then) + self.in_slot(later, first) <= 1)

    def _keep_cdus_running(self) -> None:
        """Eq. 3.2b and 3.4."""
        self.limit_count(self.feeds, len(self.site.cdus), self.site.most_feeds)
        for cdu in range(len(self.site.cdus)):
            into = [v for v in self.feeds if self.listed[v].target == cdu]
            self.require(self.total_duration(into) == self.horizon)

    def _keep_stock(self, number: int) -> None:
        """Eq. 3.5d to 3.5f, 3.8 and 3.9, with settling and the closing stock."""
        tank, crudes = self.site.tanks[number], self.site.crudes_in[number]
        inlets = self.where(lambda op: op.kind is not Kind.FEED and op.target == number)
        outlets = self.where(lambda op: op.kind is not Kind.UNLOADING and number in op.sources)
        stock: Flow = {crude: fast_sum([float(tank.opening[crude])]) for crude in crudes}
        self.stocks[0].append(stock)
        for slot in self.slots:
            received, sent = [self.flows[slot][v][0] for v in inlets], self._sent(slot, number, outlets)
            before, stock = (
                stock,
                {crude: self.milp.add_variable(lb=0, ub=tank.level.high) for crude in crudes},
            )
            for crude in crudes:
                gained = fast_sum(flow[crude] for flow in received if crude in flow)
                self.require(stock[crude] == before[crude] + gained - fast_sum(flow[crude] for flow in sent))
            self._within(fast_sum(stock.values()), tank.level)
            self.stocks[slot + 1].append(stock)
        self._within(fast_sum(stock.values()), tank.closing)
        self._within(fast_sum(self.fed(number).values()), tank.demand)
        if tank.settling:
            slots.keep_pause(self, inlets, outlets, tank.settling)


def amount_limits(site: Site, kind: Kind, source: int, target: int) -> Limits:
    """What one execution can move from one source."""
    if kind is Kind.UNLOADING:
        parcel = site.parcels[source]
        return Limits(
            parcel.amount if parcel.most_pieces == 1 else site.smallest(kind, source), parcel.amount
        )
    tanks = [site.tanks[source]] + ([] if kind is Kind.FEED else [site.tanks[target]])
    most = min(
        site.rate(kind, source, target).high * site.horizon, *(t.level.high - t.level.low for t in tanks)
    )
    return Limits(site.smallest(kind, source), min(most, tanks[0].demand.high) if kind is Kind.FEED else most)


def _timing(site: Site, operation: Operation) -> slots.Operation:
    if operation.kind is not Kind.UNLOADING:
        return slots.Operation(shortest=site.shortest_feed if operation.kind is Kind.FEED else 0.0)
    parcel = site.parcels[operation.sources[0]]
    shortest = parcel.amount / parcel.lines[operation.target].high if parcel.most_pieces == 1 else 0.0
    return slots.Operation(parcel.window.low, parcel.window.high, shortest)


def exclusion_graph(site: Site, listed: Sequence[Operation | Step]) -> ExclusionGraph:
    return ExclusionGraph(len(listed), ((one, other) for one, other, _ in exclusions(site, listed)))


def slots_needed(site: Site, steps: Iterable[Step]) -> int:
    """The fewest slots in which `mos` can hold these steps."""
    listed = list(steps)
    slots: list[int] = []
    for position, excluded in enumerate(exclusion_graph(site, listed).excluded):
        earlier = [p for p in range(position) if p in excluded or listed[p][:3] == listed[position][:3]]
        slots.append(1 + max((slots[p] for p in earlier), default=0))
    return max(slots, default=0)
