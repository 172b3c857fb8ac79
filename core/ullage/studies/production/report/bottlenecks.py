"""How the units spend their time, and what holds a shipment back. Both are read off this plan: they prove nothing."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ullage.solving.phrases import listed
from ullage.solving.reports.charts import Bar
from ullage.solving.schedules.calendars import Spell
from ullage.studies.production.data import Batch
from ullage.studies.production.drawing.network import is_open, widest_rate
from ullage.studies.production.drawing.operations import Operation
from ullage.studies.production.replay.history import ProductionVerdict, Shipped, Work

_SAMPLES = 24
Hindrance = tuple[str, str]
"""A kind, and the id or name of what is in the way."""


@dataclass
class UnitTime:
    working: float = 0.0
    waiting: float = 0.0
    changing_over: float = 0.0
    """In its open hours."""
    closed: float = 0.0
    idle: float = 0.0
    needed: float = 0.0
    """How long its work would take in full batches, or at full rate."""

    @property
    def load(self) -> float:
        """The share of its capacity that is used."""
        hours = self.working + self.waiting + self.changing_over + self.idle
        return (self.needed + self.changing_over) / hours if hours else 0.0

    @property
    def utilisation(self) -> float:
        busy = self.working + self.waiting + self.changing_over
        return busy / (busy + self.idle) if busy else 0.0

    @property
    def bars(self) -> list[Bar]:
        bars = [
            Bar("Working", self.working, "accent"),
            Bar("Waiting", self.waiting, "waiting"),
            Bar("Changing over", self.changing_over, "hot"),
            Bar("Closed", self.closed, "neutral"),
        ]
        return [bar for bar in bars if bar.value > 1e-5 or bar.label == "Working"]


def _span_of(verdict: ProductionVerdict) -> float:
    study = verdict.drawing.study
    return verdict.makespan if study.objective == "makespan" and verdict.makespan else study.horizon


def _within(spells: list[Spell], start: float, end: float) -> float:
    total, index = 0.0, bisect_right(spells, start, key=lambda spell: spell[1])
    while index < len(spells) and spells[index][0] < end:
        total += min(end, spells[index][1]) - max(start, spells[index][0])
        index += 1
    return total


def _fullness(work: Work) -> float:
    """What it makes in its time, as a share of the most that the unit could."""
    batch, operation, _ = work
    longest = 1.0 if operation.continuous else operation.duration(operation.most)
    most = operation.most * (work.done - batch.start)
    return min(batch.amount * longest / most, 1.0) if most > 0 else 0.0


def unit_times(verdict: ProductionVerdict) -> dict[str, UnitTime]:
    out, span = verdict.drawing.out, _span_of(verdict)
    times = {unit: UnitTime(closed=_within(out.get(unit, []), 0.0, span)) for unit in verdict.drawing.units}
    for work in verdict.works:
        done = max(work.done, 0.0)
        own, working = times[work.batch.unit], done - max(work.batch.start, 0.0)
        own.working += working
        own.waiting += work.batch.end - done
        own.needed += working * _fullness(work)
    for change in verdict.changes:
        closed = _within(out.get(change.unit, []), change.start, change.end)
        times[change.unit].changing_over += change.end - change.start - closed
    for each in times.values():
        each.idle = max(span - each.working - each.waiting - each.changing_over - each.closed, 0.0)
    return times


def bottleneck(verdict: ProductionVerdict, times: Mapping[str, UnitTime]) -> str:
    """The unit or the resource of whose capacity most is used. A half-full batch counts half."""
    shares, span = {unit: each.load for unit, each in times.items()}, _span_of(verdict)
    for resource, curve in verdict.loads.items():
        steps = [*verdict.drawing.limits[resource], (span, 0.0)]
        there = sum(limit * max(min(end, span) - start, 0.0) for (start, limit), (end, _) in pairwise(steps))
        used = sum(
            use * (end - start)
            for use, (start, end) in zip(curve.values, pairwise(curve.times), strict=False)
        )
        shares[resource] = used / there if there else 0.0
    busiest = max(shares, key=shares.__getitem__, default="")
    return (
        f"{verdict.drawing.inputs.name(busiest)}, {shares[busiest]:.0%} used" if shares.get(busiest) else ""
    )


class Limits:
    """Looks, at moments before a shipment, at why the units that could make its material were not making it.

    If they mostly lacked an input, the same is asked of that input.
    """

    def __init__(self, verdict: ProductionVerdict) -> None:
        self._verdict, self._drawing = verdict, verdict.drawing
        self._name = verdict.drawing.inputs.name

    def of(self, shipment: Shipped) -> str:
        material, seen = shipment.row.material or "", list[str]()
        while True:
            seen.append(material)
            kind, culprit, share = self._hindrance(material, shipment.row.time, seen)
            if kind != "input":
                break
            material = culprit
        cause = self._words(kind, culprit, share, material)
        return cause if len(seen) == 1 else f"{self._name(material)} runs short. {cause}"

    def _words(self, kind: str, culprit: str, share: float, material: str) -> str:
        makers = list(dict.fromkeys(each.unit for each in self._makers(material)))
        units, often = listed(map(self._name, makers), 4), f"{share:.0%} of the time"
        verb = "is" if len(makers) == 1 else "are"
        return {
            "none": f"No unit can make {self._name(material)}, and there is no more in stock or to be bought.",
            "early": f"{units} cannot finish a batch so soon.",
            "busy": f"{units} {verb} busy {often}.",
            "closed": f"{units} {verb} closed or out of service {often}.",
            "resource": f"{self._name(culprit)}: too little is free for {units}, {often}.",
            "room": f"{culprit} is too full for {units}, {often}.",
            "shut": f"{culprit}: out of service for {units}, {often}.",
            "line": f"The max rate of {culprit} holds {units} back, {often}.",
            "free": f"{units} {verb} free {often}: more does not pay, or this plan is not the best.",
        }[kind]

    def _makers(self, material: str) -> list[Operation]:
        """Those whose product it is, or else those that give it on the side."""
        giving = [each for each in self._drawing.runnable if material in each.gives]
        return [each for each in giving if each.product == material] or giving

    def _hindrance(self, material: str, due: float, seen: list[str]) -> tuple[str, str, float]:
        makers = self._makers(material)
        if not makers:
            return "none", material, 1.0
        last_start = due - min(each.duration(each.least) for each in makers)
        if last_start < 0 or due <= 0:
            return "early", material, 1.0
        counts: Counter[Hindrance] = Counter()
        for sample in range(_SAMPLES):
            time = last_start * (sample + 0.5) / _SAMPLES
            counts.update(next(self._hindrances(each, time), ("free", "")) for each in makers)
        total = counts.total()
        idle = total - counts["busy", ""] - counts["closed", ""]
        # Units that stand for a fair part of their open hours are not themselves the limit.
        starved = idle > 0.25 * (total - counts["closed", ""])
        open_causes = [
            each
            for each in counts
            if not (each[0] == "input" and each[1] in seen)
            and not (starved and each[0] in ("busy", "closed"))
        ]
        kind, culprit = max(open_causes or [("busy", "")], key=counts.__getitem__)
        return kind, culprit, counts[kind, culprit] / total

    def _hindrances(self, operation: Operation, time: float) -> Iterator[Hindrance]:
        verdict, unit = self._verdict, operation.unit
        if _covers(self._drawing.out.get(unit, []), time):
            yield "closed", ""
        yield from self._ways_in_the_way(operation, time)
        small = self._small_batches[operation]
        begun = bisect_right(small, time, key=lambda work: work.batch.start)
        if begun and time < (work := small[begun - 1]).batch.end:
            yield from self._stocks_in_the_way(operation, 0.01 * operation.most, work.batch.start, work.done)
        turned_down = _covers(self._turned_down[operation], time)
        if _covers(self._busy[unit], time) and not turned_down:
            yield "busy", ""
        size = max(operation.least, 0.25 * operation.most)
        amount = (
            size * self._drawing.study.horizon / (4 if turned_down else 200) if operation.continuous else size
        )
        for resource in () if turned_down else operation.resources:
            steps = self._drawing.limits[resource]
            limit = steps[bisect_right(steps, time, key=lambda step: step[0]) - 1][1]
            need = operation.uses.get(resource, 0.0) + operation.uses_per_amount.get(resource, 0.0) * size
            if verdict.loads[resource].after(time) + need > limit + 1e-6:
                yield "resource", resource
        yield from self._stocks_in_the_way(operation, amount, time, time)
        if _within(self._drawing.out.get(unit, []), time, time + operation.duration(operation.least)):
            yield "closed", ""

    def _ways_in_the_way(self, operation: Operation, time: float) -> Iterator[Hindrance]:
        network, name = self._drawing.network, self._name
        for shares, links in ((operation.takes, network.into), (operation.gives, network.out_of)):
            for material, share in shares.items():
                own = links[operation.unit, material]
                if not any(is_open(link.out, time, time) for link in own):
                    out = self._drawing.out
                    ids = (id for link in own for id in (*link.store.ids, *link.lines))
                    names = dict.fromkeys(name(id) for id in ids if _covers(out.get(id, []), time))
                    yield "shut", listed(names, 3)
                elif operation.continuous and (rate := widest_rate(own) / share) < operation.most:
                    begun = bisect_right(self._runs[operation], time, key=lambda run: run.start)
                    run = self._runs[operation][begun - 1] if begun else None
                    if run and time < run.end and run.amount >= 0.99 * rate * (run.end - run.start):
                        yield (
                            "line",
                            listed(dict.fromkeys(name(line.id) for link in own for line in link.limited), 3),
                        )

    @cached_property
    def _runs(self) -> dict[Operation, list[Batch]]:
        runs = defaultdict(list)
        for batch, operation, _ in self._verdict.works:
            runs[operation].append(batch)
        return runs

    def _stocks_in_the_way(
        self, operation: Operation, amount: float, start: float, end: float
    ) -> Iterator[Hindrance]:
        levels, network, unit = self._verdict.levels, self._drawing.network, operation.unit
        for material, share in operation.takes.items():
            stores = {link.store for link in network.into[unit, material]}
            stores |= {link.store for link in network.transfers if link.target in stores}
            if sum(levels[store].after(start) - store.least for store in stores) < share * amount:
                yield "input", material
        for material, share in operation.gives.items():
            stores = {link.store for link in network.out_of[unit, material] if link.store.pieces}
            if stores and sum(store.most - levels[store].after(end) for store in stores) < share * amount:
                yield "room", listed(sorted(store.name for store in stores), 3)

    @cached_property
    def _small_batches(self) -> dict[Operation, list[Work]]:
        """What kept a batch small holds the unit back, though it is busy."""
        small = defaultdict(list)
        for work in self._verdict.works:
            batch, operation, under_way = work
            if not (operation.continuous or under_way) and batch.amount < 0.75 * operation.most:
                small[operation].append(work)
        return small

    @cached_property
    def _turned_down(self) -> dict[Operation, list[Spell]]:
        """A mode below its full rate is held back by something else, which it may be eking out for a long while."""
        spells = defaultdict(list)
        for batch, operation, _ in self._verdict.works:
            if operation.continuous and batch.amount < 0.99 * operation.most * (batch.end - batch.start):
                spells[operation].append((batch.start, batch.end))
        return spells

    @cached_property
    def _busy(self) -> dict[str, list[Spell]]:
        spells = defaultdict(list)
        for batch, _, _ in self._verdict.works:
            spells[batch.unit].append((batch.start, batch.end))
        for change in self._verdict.changes:
            spells[change.unit].append((change.start, change.end))
        return defaultdict(list, {unit: sorted(own) for unit, own in spells.items()})


def _covers(spells: list[Spell], time: float) -> bool:
    index = bisect_right(spells, time, key=lambda spell: spell[0])
    return index > 0 and time < spells[index - 1][1]
