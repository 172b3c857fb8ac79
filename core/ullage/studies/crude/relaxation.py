"""A bound on every schedule: a linear program over a few periods, in which tanks need not mix.

Within a period only totals count, so any schedule gives a solution, however many slots it needs.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from ullage.plant.measures import Measures
from ullage.plant.problems import Problem
from ullage.solving.budget import Budget
from ullage.solving.engines.linear import LinearAnswer, LinearProgram, Terms
from ullage.studies.crude.problem.site import (
    MARGIN,
    Cdu,
    Ends,
    Kind,
    Limits,
    Parcel,
    SharedLine,
    Site,
    Spec,
    Tank,
    between,
)
from ullage.studies.crude.search.incumbent import Incumbent

Flow = dict[int, tuple[int, float]]
"""For each crude, a column and its weight."""
Owner = Tank | Cdu | Parcel | SharedLine

_MOST_FLOWS = 4000
_ROUNDING = 1e-6
_FAULTS = {
    "unload": "{name} cannot be unloaded in full: there is no time or room for {amount}. Make room, or move it.",
    "demand": "{name} must miss its demand by {amount}, with the crude and rates at hand. Ease it by that much.",
    "closing": "{name} must miss its closing stock by {amount}. Ease that target by as much.",
    "running": "{name} must go unfed for {time}, with the crude at hand. Add crude, or ease rates and demands.",
    "rate": "{name} must miss its feed rates by {amount} in all. Add crude, or ease the rates.",
    "quality": "The feed of {name} cannot keep to its quality limits. Ease them, or bring other crude.",
    "line": "The line {name} would have to carry {amount} more than its max rate allows. Raise that, or draw a spare.",
    "turns": "The line {name} takes one transfer at a time, and is needed for {time} more than there is. Draw a spare.",
    "pin": "What is pinned or frozen for {name} is out by {amount}. Change or delete those pins.",
}


def bound_any_schedule(incumbent: Incumbent) -> bool:
    """Report the bound, or else prove that there is no schedule and return False."""
    site, run = incumbent.site, incumbent.run
    strict = Relaxation(site, run, elastic=False)
    if answer := strict.solve(run.part(run.seconds_left / 3)):
        incumbent.bound(answer.objective - _unavoidable_costs(site))
    elif strict.lp.proven_infeasible and (
        causes := Relaxation(site, run, elastic=True).causes(run.inputs.measures)
    ):
        run.prove_infeasible(causes)
        return False
    return True


def _unavoidable_costs(site: Site) -> float:
    def feeds_from(tank: Tank) -> int:
        return math.ceil(tank.demand.low / max(tank.level.high - tank.level.low, 1e-9) - 1e-6)

    together = max(cdu.most_tanks for cdu in site.cdus)
    feeds = math.ceil(sum(map(feeds_from, site.tanks)) / together)
    cost = site.switch_cost * (max(feeds, len(site.cdus)) - site.cdu_count)
    free: dict[int, float] = defaultdict(float)
    for number, vessel in enumerate(site.vessels):
        parcels = [parcel for parcel in site.parcels if parcel.vessel == number]
        start, stay = max(vessel.arrival, free[parcels[0].berth]), sum(parcel.shortest for parcel in parcels)
        free[parcels[0].berth] = start + stay
        cost += vessel.waiting_cost * (start - vessel.arrival) + vessel.berth_cost * stay
        cost += vessel.demurrage * max(0.0, start + stay - vessel.arrival - vessel.laytime)
    return cost


def _periods(site: Site) -> list[tuple[float, float]]:
    """Cut at arrivals and at even steps, as often as a quick solve allows."""
    sources = [source for source, _ in site.transfers] + [tank for cdu in site.cdus for tank in cdu.lines]
    most = max(1, _MOST_FLOWS // max(1, sum(len(site.crudes_in[source]) for source in sources)))
    cuts = {parcel.window.low for parcel in site.parcels}
    cuts |= {site.frozen, *(edge for cdu in site.cdus for edge in cdu.span)}
    cuts |= {edge for outages in site.outages.values() for outage in outages for edge in outage}
    cuts |= {edge for ways in site.ways.values() for way in ways for outage in way.outages for edge in outage}
    if site.has_holding_cost:
        cuts |= {site.horizon * step / 16 for step in range(16)}
    inner = sorted(cut for cut in cuts if 1e-3 < cut < site.horizon - 1e-3)
    stride = math.ceil((len(inner) + 1) / most)
    return list(pairwise([0.0, *inner[stride - 1 :: stride], site.horizon]))


def _overlap(times: Sequence[Limits], start: float, end: float) -> float:
    return sum(max(0.0, min(end, high) - max(start, low)) for low, high in times)


def _total(flows: Sequence[Flow], sign: float = 1.0) -> Terms:
    return [(column, sign * weight) for flow in flows for column, weight in flow.values()]


class Relaxation:
    def __init__(self, site: Site, budget: Budget, elastic: bool) -> None:
        self.lp, self._site, self._budget, self._elastic = LinearProgram(), site, budget, elastic
        self._slacks: dict[int, tuple[str, Owner, float]] = {}
        self._stocks: list[Flow] = [
            {c: (self.lp.column(tank.opening[c], tank.opening[c]), 1.0) for c in crudes}
            for tank, crudes in zip(site.tanks, site.crudes_in, strict=True)
        ]
        self.fed: list[list[Flow]] = [[] for _ in site.tanks]
        self._unloaded: list[list[Flow]] = [[] for _ in site.parcels]
        for start, end in _periods(site):
            budget.check()
            self._add_period(start, end)
        for parcel, flows in zip(site.parcels, self._unloaded, strict=True):
            self._rule("unload", parcel, _total(flows), Limits(parcel.amount, parcel.amount), 1.2)
        for tank, fed, stock in zip(site.tanks, self.fed, self._stocks, strict=True):
            self._rule("demand", tank, _total(fed), tank.demand)
            self._rule("closing", tank, _total([stock]), tank.closing, 0.9)

    def solve(self, budget: Budget) -> LinearAnswer | None:
        # Transfers cost nothing here, and the dual method stalls on so many ties: it takes ten times as long.
        return self.lp.maximise(budget, dual=False)

    def causes(self, measures: Measures) -> list[Problem]:
        """The rules that give way when as little as possible is broken, and by how much."""
        self.lp.clear_gains()
        for column, (_, _, price) in self._slacks.items():
            self.lp.add_gain(column, -price)
        answer, scale = self.solve(self._budget), self._site.scale
        given: dict[tuple[str, str, str], float] = defaultdict(float)
        for column, (rule, owner, _) in self._slacks.items() if answer else ():
            given[rule, owner.id, owner.name] += answer.values[column] if answer else 0.0
        return [
            Problem(
                _FAULTS[rule].format(
                    name=name,
                    amount=measures.quantity(much * scale.amount, digits=4),
                    time=measures.quantity(much * scale.time, "{time}", 3),
                ),
                (id,),
                "impossible",
            )
            for (rule, id, name), much in given.items()
            if much > 1e-5
        ]

    def _in_service(self, ends: Ends, start: float, end: float) -> float:
        return _overlap(self._site.service_times(*ends), start, end)

    def _carry(self, ends: Ends, flow: Flow, start: float, end: float, running: Terms | None = None) -> None:
        """Divide a flow over its ways, and note what it asks of shared lines. `running` is for how long it flows."""
        site, lp = self._site, self.lp
        for column, weight in _total([flow]) if ends in site.line_costs else ():
            lp.add_gain(column, -weight * site.line_costs[ends])
        parts: Terms = []
        through: dict[int, Terms] = defaultdict(list)
        for way in site.ways.get(ends, ()):
            most = way.rate.high * _overlap(between(way.outages, math.inf), start, end)
            parts.append((lp.column(high=most, gain=-way.surcharge), 1.0))
            for line in way.lines:
                through[line].append(parts[-1])
        if parts:
            lp.row([*parts, *_total([flow], -1.0)], 0.0, 0.0)
        for line, amounts in through.items():
            self._loads[line] += amounts
            fastest = min(site.lines[line].capacity, site.rate(*ends).high)
            throughout = len(amounts) == len(parts)
            self._turns[line] += running if running and throughout else [(n, 1 / fastest) for n, _ in amounts]

    def _keep_pins(self, ends: Ends, flow: Flow, start: float, end: float) -> None:
        site = self._site
        pins = [pin for pin in site.pins if pin[:3] == ends and pin.start < end and pin.end > start]
        frozen = end <= site.frozen and not any(
            pin.amount is None or (pin.runs_on and pin.end < end) for pin in site.pins if pin[:3] == ends
        )
        if pins or frozen:
            least = sum(
                (p.amount or 0.0) * (min(end, p.end) - max(start, p.start)) / (p.end - p.start) for p in pins
            )
            limits = Limits(least - _ROUNDING, least + _ROUNDING if frozen else math.inf)
            self._rule(
                "pin",
                (site.cdus if ends[0] is Kind.FEED else site.tanks)[ends[2]],
                _total([flow]),
                limits,
                3.0,
            )

    def _rule(self, rule: str, owner: Owner, terms: Terms, limits: Limits, price: float = 1.0) -> None:
        for sign in (1.0, -1.0) if self._elastic else ():
            terms = [*terms, (self.lp.column(), sign)]
            self._slacks[terms[-1][0]] = (rule, owner, price)
        self.lp.row(terms, *limits)

    def _meet(self, owner: Tank | Cdu, specs: Sequence[Spec], flows: Sequence[Flow]) -> None:
        for spec in specs:
            excess = self._site.excess_by_crude(spec)
            terms = [(column, float(excess[crude])) for flow in flows for crude, (column, _) in flow.items()]
            self._rule("quality", owner, terms, Limits(-math.inf, 0.0), 5.0)

    def _flow_from(self, tank: int) -> Flow:
        return {crude: (self.lp.column(), 1.0) for crude in self._site.crudes_in[tank]}

    def _add_period(self, start: float, end: float) -> None:
        site, lp, length = self._site, self.lp, end - start
        received: list[list[Flow]] = [[] for _ in site.tanks]
        sent: list[list[Flow]] = [[] for _ in site.tanks]
        self._loads: dict[int, Terms] = defaultdict(list)
        self._turns: dict[int, Terms] = defaultdict(list)
        feeding = self._add_feeds(start, end, sent)
        for (source, target), rate in site.transfers.items():
            sent[source].append(flow := self._flow_from(source))
            received[target].append(flow)
            lp.row([*_total([flow], 1 / rate.high), *feeding[target]], high=length)
            ends = (Kind.TRANSFER, source, target)
            if ends in site.outages:
                lp.row(_total([flow]), high=rate.high * self._in_service(ends, start, end))
            self._keep_pins(ends, flow, start, end)
            self._carry(ends, flow, start, end)
        berths: dict[int, Terms] = defaultdict(list)
        for number, (parcel, unloaded) in enumerate(zip(site.parcels, self._unloaded, strict=True)):
            present = max(start, parcel.window.low), min(end, parcel.window.high)
            for into, rate in parcel.lines.items() if present[1] > present[0] else ():
                ends = (Kind.UNLOADING, number, into)
                column = lp.column(high=rate.high * self._in_service(ends, *present))
                unloaded.append(
                    {c: (column, held / parcel.amount) for c, held in enumerate(parcel.content) if held}
                )
                self._keep_pins(ends, unloaded[-1], start, end)
                self._carry(ends, unloaded[-1], *present)
                received[into].append(unloaded[-1])
                berths[parcel.berth].append((column, 1 / rate.high))
        for terms in (*berths.values(), *feeding):
            lp.row(terms, high=length)
        for number, amounts in self._loads.items():
            line = site.lines[number]
            self._rule("line", line, amounts, Limits(-math.inf, line.capacity * length), 0.8)
            if line.one_at_a_time:
                self._rule(
                    "turns", line, self._turns[number], Limits(-math.inf, length), 0.8 * site.feed_pace
                )
        for number, tank in enumerate(site.tanks):
            before, self._stocks[number] = self._stocks[number], self._flow_from(number)
            after = self._stocks[number]
            for crude in after:
                gained = [flow[crude] for flow in (before, *received[number]) if crude in flow]
                lp.row([*gained, *((flow[crude][0], -1.0) for flow in (after, *sent[number]))], 0.0, 0.0)
            lp.row(_total([after]), *tank.level)
            if tank.holding:
                lowest = lp.column(tank.level.low, gain=-tank.holding * length)
                lp.row([(lowest, 1.0), *_total([before], -1.0), *_total(sent[number])], low=0.0)

    def _add_feeds(self, start: float, end: float, sent: list[list[Flow]]) -> list[Terms]:
        """Returns how long each tank feeds."""
        site, lp = self._site, self.lp
        feeding: list[Terms] = [[] for _ in site.tanks]
        for number, cdu in enumerate(site.cdus):
            running = max(start, cdu.span.low), min(end, cdu.span.high)
            if (length := running[1] - running[0]) <= 0:
                continue
            flows: list[Flow] = []
            times: Terms = []
            for tank, rate in cdu.lines.items():
                ends = (Kind.FEED, tank, number)
                flow, time = self._flow_from(tank), lp.column(high=self._in_service(ends, *running))
                self._keep_pins(ends, flow, start, end)
                self._carry(ends, flow, *running, [(time, 1.0)])
                for crude, (column, _) in flow.items():
                    lp.add_gain(column, float(site.traits[crude, MARGIN]))
                lp.row([*_total([flow]), (time, -rate.low)], low=0.0)
                lp.row([*_total([flow]), (time, -rate.high)], high=0.0)
                self._meet(site.tanks[tank], site.tanks[tank].specs, [flow])
                for flows_of in (flows, sent[tank], self.fed[tank]):
                    flows_of.append(flow)
                times.append((time, 1.0))
                feeding[tank].append((time, 1.0))
            self._rule("running", cdu, times, Limits(length, cdu.most_tanks * length), 2 * site.feed_pace)
            self._rule("rate", cdu, _total(flows), Limits(cdu.rate.low * length, cdu.rate.high * length), 2.0)
            self._meet(cdu, cdu.specs, flows)
        return feeding
