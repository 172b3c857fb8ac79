"""The exact worth of a sequence whose times a linear program has set, and how far it breaks the rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ullage.studies.crude.problem.site import MARGIN, NOTHING, Kind, Step
from ullage.studies.crude.search.lines.strands import carriage, line_faults
from ullage.studies.crude.search.spells import Spells, trace
from ullage.studies.crude.search.stage import Stage

Fault = tuple[float, float, int]
"""By what amount a rule is broken, when, and at which tank."""


@dataclass(frozen=True)
class Schedule:
    steps: Sequence[Step]
    worth: float
    faults: Sequence[Fault]
    breach: float

    @property
    def profit(self) -> float:
        return self.worth

    @property
    def sound(self) -> bool:
        return not self.faults

    @property
    def standing(self) -> tuple[float, float]:
        """Less is better: first by how far it breaks the rules, then by its worth."""
        return 0.0 if self.sound else max(self.breach, NOTHING), -self.worth

    def merit(self, penalty: float) -> float:
        return self.worth - penalty * self.breach


def appraise(stage: Stage, steps: Sequence[Step]) -> Schedule:
    spells = trace(stage, steps)
    faults = [
        fault
        for check in (_step_faults, _spell_faults, _total_faults)
        for fault in check(stage, steps, spells)
        if fault[0] > NOTHING
    ]
    site = stage.site
    if site.ways:
        faults += [fault for fault in line_faults(site, steps, stage.settled.strands) if fault[0] > NOTHING]
    worth = fixed_worth(stage, steps) - _vessel_costs(stage, steps) - carriage(site, steps)
    for step, origins in zip(steps, spells.origins, strict=True):
        for place, amount in enumerate(step.amounts):
            if step.kind is Kind.FEED:
                worth += amount * origins[place].traits[MARGIN]
            if site.has_holding_cost:
                change = site.holding_change(step.kind, step.sources[place], step.target)
                worth -= change * amount * (stage.end - step.middle)
    return Schedule(steps, worth, faults, sum(fault[0] for fault in faults))


def fixed_worth(stage: Stage, steps: Sequence[Step]) -> float:
    """The costs that amounts and times do not change."""
    site = stage.site
    switches = sum(step.kind is Kind.FEED for step in steps) - site.cdu_count
    stock = sum(tank.holding * level for tank, level in zip(site.tanks, stage.levels, strict=True))
    return -site.switch_cost * switches - stock * (stage.end - stage.start)


def surplus_feeds(stage: Stage, steps: Sequence[Step]) -> float:
    """Pins can force more feeds on a draft than are allowed. Each counts as a tenth of a tankful."""
    surplus = max(0.0, sum(step.kind is Kind.FEED for step in steps) - stage.most_feeds)
    return surplus * stage.site.tankful / 10


def calls(stage: Stage, steps: Sequence[Step]) -> dict[int, tuple[int, int]]:
    """The positions of each vessel's first and last step."""
    found: dict[int, tuple[int, int]] = {}
    for position, step in enumerate(steps):
        if step.kind is Kind.UNLOADING:
            vessel = stage.site.parcels[step.sources[0]].vessel
            found[vessel] = (found.get(vessel, (position,))[0], position)
    return found


def _vessel_costs(stage: Stage, steps: Sequence[Step]) -> float:
    cost = 0.0
    for number, (first, last) in calls(stage, steps).items():
        vessel = stage.site.vessels[number]
        berthed = vessel.arrival if number in stage.berthed else steps[first].start
        cost += vessel.waiting_cost * (berthed - vessel.arrival) + vessel.berth_cost * (
            steps[last].end - berthed
        )
        cost += vessel.demurrage * max(0.0, steps[last].end - vessel.arrival - vessel.laytime)
    return cost


def _step_faults(stage: Stage, steps: Sequence[Step], spells: Spells) -> Iterator[Fault]:
    site = stage.site
    for step, origins in zip(steps, spells.origins, strict=True):
        kind, sources, target, start, end, amounts, _ = step
        length = end - start
        tank = sources[0] if kind is Kind.FEED else target
        pinned_whole = not all(pin.runs_on for pin in site.pins_of(step))
        for source in sources if site.outages else ():
            back, out = site.in_service(kind, source, target, step.middle)
            yield (max(0.0, back - start) + max(0.0, end - out)) * site.feed_pace, start, tank
        if site.smallest_transfer and not pinned_whole:
            yield site.smallest(kind, sources[0]) - amounts[0], start, tank
        if kind is Kind.TRANSFER:
            continue
        for source, amount in zip(sources, amounts, strict=True):
            low, high = site.rate(kind, source, target)
            yield max(low * length - amount, amount - high * length), start, tank
        if kind is Kind.FEED:
            cdu = site.cdus[target]
            yield cdu.rate.low * length - sum(amounts), start, tank
            if not pinned_whole:
                yield (site.shortest_feed - length) * site.feed_pace, start, tank
            for spec in cdu.specs:
                yield (
                    sum(spec.excess(o.traits) * a for o, a in zip(origins, amounts, strict=True)),
                    start,
                    tank,
                )


def _spell_faults(stage: Stage, steps: Sequence[Step], spells: Spells) -> Iterator[Fault]:
    for spell in spells.all:
        tank = stage.site.tanks[spell.tank]
        time = steps[spell.legs[0][0]].start
        yield spell.beyond, time, spell.tank
        if spell.feeds:
            for spec in tank.specs:
                yield spec.excess(spell.traits) * (spell.level + spell.moved), time, spell.tank
        if tank.settling and not spell.filling and spell.before:
            filled = max(steps[position].end for position, _ in spell.before.legs)
            sent = min(steps[position].start for position, _ in spell.legs)
            yield (filled + tank.settling - sent) * stage.site.feed_pace, time, spell.tank


def _total_faults(stage: Stage, steps: Sequence[Step], spells: Spells) -> Iterator[Fault]:
    yield surplus_feeds(stage, steps), -1.0, 0
    fed = [0.0] * len(stage.levels)
    aboard = dict(stage.aboard)
    for step in steps:
        if step.kind is Kind.FEED:
            for source, amount in zip(step.sources, step.amounts, strict=True):
                fed[source] += amount
        elif step.kind is Kind.UNLOADING:
            aboard[step.sources[0]] -= step.amounts[0]
    for parcel, left in aboard.items():
        yield abs(left), stage.window(parcel).low, next(iter(stage.site.parcels[parcel].lines))
    for number, (tank, last) in enumerate(zip(stage.site.tanks, spells.last, strict=True)):
        yield stage.demands[number].excess(fed[number]), -1.0, number
        if stage.is_last:
            yield tank.closing.excess(last.level if last else stage.levels[number]), stage.end, number
