"""The linear program for the amounts and times of a fixed sequence, linearised where they now stand.

Mixing follows distributive recursion. A filling spell has a *drift* for each trait: the trait's total in
the tank less what the present blend would give at the same level. Whatever draws on the tank takes its
present share of that drift along. This is exact for a blend of tanks whose own content is certain, and
stays well defined when a tank runs empty. Rules that a sequence may be unable to keep are elastic.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ullage.solving.budget import Budget
from ullage.solving.engines.linear import LinearProgram, Terms
from ullage.studies.crude.problem.site import MARGIN, Kind, Limits, Pin, Spec, Step
from ullage.studies.crude.search.appraisal import calls, fixed_worth, surplus_feeds
from ullage.studies.crude.search.lines.rows import Columns, LineRows
from ullage.studies.crude.search.spells import Spell, trace
from ullage.studies.crude.search.stage import Stage

TIDINESS = 1e-6
"""A cost, in unit worths, that rids the schedule of idle transfers and of needless waiting."""


@dataclass(frozen=True)
class Leeway:
    """How far the linear program may go from the present schedule."""

    reach: float = math.inf
    """The largest change of an amount."""
    until: float = math.inf
    """Steps that start later stay as they are."""
    together: Sequence[Sequence[int]] = ()
    """Groups of positions that start at the same time."""
    starts: Mapping[int, float] = field(default_factory=dict)
    """Positions whose start is given."""
    haste: float = 1.0
    """Among equal schedules, 1 prefers early unloading and -1 late."""


class Linearised:
    def __init__(self, stage: Stage, steps: Sequence[Step], penalty: float, leeway: Leeway) -> None:
        self._stage, self._site, self._steps = stage, stage.site, steps
        self._penalty, self._leeway = penalty, leeway
        self._lp = LinearProgram()
        self._offset = fixed_worth(stage, steps) - penalty * surplus_feeds(stage, steps)
        self._spells = trace(stage, steps)
        self._start: list[int] = []
        self._end: list[Terms] = []
        self._amounts: list[list[int]] = []
        self._level: dict[Spell, int] = {}
        self._drift: dict[Spell, list[int]] = {}
        self._reaches: list[float] = []
        self._add_steps()
        self._lines = self._add_lines()
        for spell in self._spells.all:
            self._add_level(spell)
            self._add_handover(spell)
        for spell in self._spells.all:
            if spell in self._drift and spell.filling:
                self._add_mixing(spell)
            if spell.feeds:
                self._add_tank_specs(spell)
        self._add_feed_blends()
        self._add_totals()
        self._add_vessel_costs()
        if self._site.has_holding_cost:
            self._add_holding_costs()

    def solve(self, budget: Budget) -> tuple[list[Step], float] | None:
        """The new steps with the merit that the linearisation promises; None if the order is impossible."""
        solution = self._lp.maximise(budget, presolve=self._leeway.until < math.inf)
        if solution is None:
            return None
        return self._steps_at(solution.values), solution.objective + self._offset

    def _steps_at(self, value: Sequence[float]) -> list[Step]:
        shares = self._lines.shares(value) if self._lines else {}
        return [
            Step(
                step.kind,
                step.sources,
                step.target,
                value[start],
                sum([weight * value[column] for column, weight in end]),
                tuple([max(0.0, value[column]) for column in amounts]),
                shares.get(position, ()),
            )
            for position, (step, start, end, amounts) in enumerate(
                zip(self._steps, self._start, self._end, self._amounts, strict=True)
            )
        ]

    def _slack(self, weight: float = 1.0) -> int:
        return self._lp.column(gain=-self._penalty * weight)

    def _no_later(self, end: Terms, start: int) -> None:
        if end != [(start, 1.0)]:
            self._lp.row([*end, (start, -1.0)], high=0.0)

    def _add_steps(self) -> None:
        lp, stage, site, leeway = self._lp, self._stage, self._site, self._leeway
        boundary = [lp.column(time, time) for time in stage.cdus_from]
        occupied: dict[object, Terms] = {}
        tied = bool(leeway.together or leeway.starts)
        for position, step in enumerate(self._steps):
            kind, sources, target = step.kind, step.sources, step.target
            pins = site.pins_of(step)
            reach = math.inf if pins else 0.0 if step.start > leeway.until else leeway.reach
            amounts = [lp.column(max(0.0, amount - reach), amount + reach) for amount in step.amounts]
            start = boundary[target] if kind is Kind.FEED else lp.column(0.0, stage.end)
            if kind is Kind.TRANSFER and not (tied or pins or (kind, sources[0], target) in site.ways):
                # At its highest rate a transfer fits anywhere that it would at a lower one.
                end = [(start, 1.0), (amounts[0], 1 / site.transfers[sources[0], target].high)]
            else:
                end = [(lp.column(0.0, stage.end), 1.0)]
                self._limit_rates(step, amounts, start, end[0][0])
            self._start.append(start)
            self._end.append(end)
            self._amounts.append(amounts)
            self._reaches.append(reach)
            if kind is Kind.FEED:
                boundary[target] = end[0][0]
            for resource in self._take_up(step, amounts[0], start, end):
                if resource in occupied:
                    self._no_later(occupied[resource], start)
                occupied[resource] = end
            if position in leeway.starts:
                lp.narrow(start, leeway.starts[position], leeway.starts[position])
            elif site.has_holding_cost and 0 < reach < math.inf:
                lp.narrow(start, step.start - reach / site.feed_pace, step.start + reach / site.feed_pace)
            if all(pin.runs_on for pin in pins):
                self._keep_sizeable(step, amounts[0], start, end)
            if site.outages or site.pins or site.frozen:
                self._keep_appointments(position, pins)
        for cdu, column in enumerate(boundary):
            lp.narrow(column, stage.cdu_until(cdu), stage.cdu_until(cdu))
        for first, *others in leeway.together:
            for other in others:
                lp.row([(self._start[first], 1.0), (self._start[other], -1.0)], 0.0, 0.0)

    def _add_lines(self) -> LineRows | None:
        site = self._site
        for step, amounts in zip(self._steps, self._amounts, strict=True) if site.line_costs else ():
            for source, amount in zip(step.sources, amounts, strict=True):
                self._lp.add_gain(amount, -site.line_costs.get((step.kind, source, step.target), 0.0))
        if not site.ways:
            return None
        columns = list(map(Columns, self._start, self._end, self._amounts, self._reaches))
        tidiness = TIDINESS * site.unit_worth
        return LineRows(self._lp, site, self._stage.settled, self._steps, columns, self._slack, tidiness)

    def _take_up(self, step: Step, amount: int, start: int, end: Terms) -> Sequence[object]:
        """Wait for what the step needs. Returns whatever else can serve only one step at a time."""
        lp, stage, site, source = self._lp, self._stage, self._site, step.sources[0]
        if step.kind is Kind.FEED:
            lp.narrow(start, low=max(max(stage.sends_from[t], stage.feeds_from[t]) for t in step.sources))
            return step.sources
        tidiness = TIDINESS * site.unit_worth
        lp.narrow(start, low=stage.fills_from[step.target])
        if step.kind is Kind.TRANSFER:
            line = (source, step.target)
            lp.narrow(start, low=max(stage.sends_from[source], stage.lines_from.get(line, 0.0)))
            lp.add_gain(amount, -tidiness)
            return [line]
        haste = tidiness * site.feed_pace * self._leeway.haste
        for column, gain in ((start, haste / 2), (end[0][0], -haste)):
            lp.narrow(column, *stage.window(source))
            lp.add_gain(column, gain)
        return [(site.parcels[source].berth,)]

    def _keep_sizeable(self, step: Step, amount: int, start: int, end: Terms) -> None:
        site = self._site
        if step.kind is Kind.FEED:
            if site.shortest_feed:
                self._lp.row(
                    [*end, (start, -1.0), (self._slack(site.feed_pace), 1.0)], low=site.shortest_feed
                )
        elif site.smallest_transfer and step.amounts[0] > 0:
            self._lp.row([(amount, 1.0), (self._slack(), 1.0)], low=site.smallest(step.kind, step.sources[0]))

    def _keep_appointments(self, position: int, pins: Sequence[Pin]) -> None:
        """Pins, the frozen time and outages."""
        lp, site, step = self._lp, self._site, self._steps[position]
        start, end = self._start[position], self._end[position]
        if not pins:
            lp.narrow(start, low=site.frozen)
        for pin in pins:
            lp.narrow(start, pin.start, pin.start)
            lp.narrow(end[0][0], pin.end, math.inf if pin.runs_on else pin.end)
            if pin.amount is not None:
                rate, amount = (
                    pin.amount / (pin.end - pin.start),
                    self._amounts[position][step.sources.index(pin.source)],
                )
                lp.row([(amount, 1.0), (end[0][0], -rate)], -rate * pin.start, -rate * pin.start)
        for source in step.sources if site.outages else ():
            back, out = site.in_service(step.kind, source, step.target, step.middle)
            if back > 0:
                lp.row([(start, 1.0), (self._slack(site.feed_pace), 1.0)], low=back)
            if out < math.inf:
                lp.row([*end, (self._slack(site.feed_pace), -1.0)], high=out)

    def _limit_rates(self, step: Step, amounts: list[int], start: int, end: int) -> None:
        lp, site = self._lp, self._site
        limits = [
            ([(amount, 1.0)], site.rate(step.kind, source, step.target))
            for source, amount in zip(step.sources, amounts, strict=True)
        ]
        feeding = step.kind is Kind.FEED
        if feeding and site.cdus[step.target].rate != Limits():
            limits.append(([(amount, 1.0) for amount in amounts], site.cdus[step.target].rate))
        if step.kind is Kind.UNLOADING:
            lp.row([(end, 1.0), (start, -1.0)], low=0.0)
        for moved, (low, high) in limits:
            if low > 0:
                short = [(self._slack(), 1.0)] if feeding else []
                lp.row([*moved, *short, (end, -low), (start, low)], low=0.0)
            if high < math.inf:
                rushed = [(self._slack(), -1.0)] if step.kind is Kind.UNLOADING else []
                lp.row([*moved, *rushed, (end, -high), (start, high)], high=0.0)

    def _add_level(self, spell: Spell) -> None:
        lp, tank = self._lp, self._site.tanks[spell.tank]
        self._level[spell] = level = lp.column(*tank.level)
        sign = -1.0 if spell.filling else 1.0
        balance = [(level, 1.0), *[(self._amounts[position][place], sign) for position, place in spell.legs]]
        steps = [self._steps[position] for position, _ in spell.legs]
        if any(step.kind is Kind.UNLOADING or self._site.pins_of(step) for step in steps):
            balance.append((self._slack(), -sign))
        if spell.before is None:
            opening = min(self._stage.levels[spell.tank], tank.level.high)
            lp.row(balance, opening, opening)
        else:
            lp.row([*balance, (self._level[spell.before], -1.0)], 0.0, 0.0)
        if spell.filling:
            if spell.after and not spell.certain:
                self._drift[spell] = [lp.column(-math.inf) for _ in spell.traits]
        elif spell.before in self._drift:
            self._drift[spell] = self._drift[spell.before]

    def _add_handover(self, spell: Spell) -> None:
        """Every step of a spell ends before any of the tank's next spell starts."""
        lp, ends = self._lp, [self._end[position] for position, _ in spell.legs]
        if spell.after is None:
            for end in ends:
                if len(end) > 1 and spell.filling:
                    lp.row(end, high=self._stage.end)
            return
        starts = [self._start[position] for position, _ in spell.after.legs]
        settling = self._site.tanks[spell.tank].settling if spell.filling else 0.0
        if len(starts) > 1 and len(ends) > 1:
            handover = lp.column()
            for end in ends:
                self._no_later(end, handover)
            ends = [[(handover, 1.0)]]
        skipped = (
            [(lp.column(0.0, settling, -self._penalty * self._site.feed_pace), -1.0)] if settling else []
        )
        for end in ends:
            for start in starts:
                lp.row([*end, *skipped, (start, -1.0)], high=-settling)

    def _add_mixing(self, spell: Spell) -> None:
        before, stage = spell.before, self._stage
        inputs: list[tuple[int, tuple[float, ...], list[int] | None, float]] = []
        if before is not None:
            kept = 1.0 - before.share(before.moved) if before.moved > 0 or before.level > 0 else 0.0
            inputs.append((self._level[before], before.traits, self._drift.get(before), kept))
        for position, _ in spell.legs:
            step, amount = self._steps[position], self._amounts[position][0]
            if step.kind is Kind.UNLOADING:
                inputs.append((amount, self._site.parcel_traits[step.sources[0]], None, 0.0))
            else:
                origin = self._spells.origins[position][0]
                inputs.append((amount, origin.traits, self._drift.get(origin), origin.share(step.amounts[0])))
        for trait, (drift, present) in enumerate(zip(self._drift[spell], spell.traits, strict=True)):
            terms = [(drift, 1.0)]
            for amount, traits, carried, share in inputs:
                terms.append((amount, present - traits[trait]))
                if carried and share:
                    terms.append((carried[trait], -share))
            opening = (
                0.0 if before else (stage.traits[spell.tank][trait] - present) * stage.levels[spell.tank]
            )
            self._lp.row(terms, opening, opening)

    def _drifting(self, spell: Spell, spec: Spec, share: float) -> Terms:
        drift = self._drift.get(spell)
        return [(drift[trait], share * weight) for trait, weight in spec.weights] if drift else []

    def _add_tank_specs(self, spell: Spell) -> None:
        for spec in self._site.tanks[spell.tank].specs:
            excess = spec.excess(spell.traits)
            if spell.before is None:
                self._offset -= self._penalty * max(0.0, excess) * self._stage.levels[spell.tank]
            elif excess > 0 or spell in self._drift:
                terms = [(self._level[spell.before], excess), *self._drifting(spell, spec, 1.0)]
                self._lp.row([*terms, (self._slack(), -1.0)], high=0.0)

    def _add_feed_blends(self) -> None:
        """The margin of each feed, and the specifications of its CDU."""
        for step, amounts, origins in zip(self._steps, self._amounts, self._spells.origins, strict=True):
            if step.kind is not Kind.FEED:
                continue
            legs = [(o, a, o.share(now)) for o, a, now in zip(origins, amounts, step.amounts, strict=True)]
            for origin, amount, share in legs:
                self._lp.add_gain(amount, origin.traits[MARGIN])
                if origin in self._drift:
                    self._lp.add_gain(self._drift[origin][MARGIN], share)
            for spec in self._site.cdus[step.target].specs:
                terms = [(self._slack(), -1.0)]
                for origin, amount, share in legs:
                    terms += [(amount, spec.excess(origin.traits)), *self._drifting(origin, spec, share)]
                self._lp.row(terms, high=0.0)

    def _add_totals(self) -> None:
        """Cargoes, demands and closing stocks."""
        stage = self._stage
        fed: list[Terms] = [[] for _ in stage.levels]
        unloaded: dict[int, Terms] = {parcel: [] for parcel in stage.aboard}
        for step, amounts in zip(self._steps, self._amounts, strict=True):
            if step.kind is not Kind.TRANSFER:
                for source, amount in zip(step.sources, amounts, strict=True):
                    (fed[source] if step.kind is Kind.FEED else unloaded[source]).append((amount, 1.0))
        for parcel, terms in unloaded.items():
            self._lp.row(terms, stage.aboard[parcel], stage.aboard[parcel])
        for number, (tank, last) in enumerate(zip(self._site.tanks, self._spells.last, strict=True)):
            self._aim(fed[number], stage.demands[number])
            if stage.is_last and last is not None:
                self._aim([(self._level[last], 1.0)], tank.closing)
            elif stage.is_last:
                self._offset -= self._penalty * tank.closing.excess(stage.levels[number])

    def _aim(self, terms: Terms, limits: Limits) -> None:
        if limits != Limits():
            self._lp.row([*terms, (self._slack(), 1.0), (self._slack(), -1.0)], *limits)

    def _add_vessel_costs(self) -> None:
        lp = self._lp
        for number, (first, last) in calls(self._stage, self._steps).items():
            vessel, leaves = self._site.vessels[number], self._end[last][0][0]
            lp.add_gain(leaves, -vessel.berth_cost)
            if number in self._stage.berthed:
                self._offset += vessel.berth_cost * vessel.arrival
            else:
                lp.add_gain(self._start[first], vessel.berth_cost - vessel.waiting_cost)
                self._offset += vessel.waiting_cost * vessel.arrival
            if vessel.demurrage:
                late = lp.column(gain=-vessel.demurrage)
                lp.row([(leaves, 1.0), (late, -1.0)], high=vessel.arrival + vessel.laytime)

    def _add_holding_costs(self) -> None:
        """The tangent of amount times the time that is left after the middle of its step (Mouret §5.2)."""
        for position, step in enumerate(self._steps):
            for source, column, amount in zip(
                step.sources, self._amounts[position], step.amounts, strict=True
            ):
                change = self._site.holding_change(step.kind, source, step.target)
                self._lp.add_gain(column, -change * (self._stage.end - step.middle))
                for time, weight in [(self._start[position], 1.0), *self._end[position]]:
                    self._lp.add_gain(time, change * amount * weight / 2)
                self._offset -= change * amount * step.middle
