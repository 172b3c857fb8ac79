"""The rows of a sequence's linear program that keep its steps within the ways and the shared lines.

A line's life is cut into *spans*, each with the strands that may run together in it, as they do now. A strand
in a span that could overload the line is allotted a rate, and moves at most that rate times its length. This
product is linearised at an allotment that fits, so a solution that changes no allotment is exact.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ullage.solving.engines.linear import LinearProgram, Terms
from ullage.studies.crude.problem.site import NOTHING, Kind, SharedLine, Site, Step, Way
from ullage.studies.crude.search.lines.strands import PAST, Settled, Strand, by_line, strands

Span = list[Strand]


class Columns(NamedTuple):
    """Those of one step."""

    start: int
    end: Terms
    amounts: Sequence[int]
    reach: float


class LineRows:
    def __init__(
        self,
        lp: LinearProgram,
        site: Site,
        settled: Settled,
        steps: Sequence[Step],
        columns: Sequence[Columns],
        slack: Callable[[float], int],
        tidiness: float,
    ) -> None:
        """`slack` adds a column that pays for breaking a rule, at a weight."""
        self._lp, self._site, self._steps, self._columns = lp, site, steps, columns
        self._slack, self._tidiness = slack, tidiness
        own = strands(site, steps)
        self._legs: dict[tuple[int, int], list[Strand]] = defaultdict(list)
        for strand in own:
            self._legs[strand.position, strand.place].append(strand)
        self._amounts: dict[Strand, int] = {}
        for leg in self._legs.values():
            self._divide(leg)
        tight: list[tuple[float, Span]] = []
        for number, users in by_line([*settled.strands, *own]).items():
            line = site.lines[number]
            spans = _spans(line, users)
            self._keep_in_order(spans, settled.time)
            tight += [(line.capacity, span) for span in spans if _most(span) > line.capacity + NOTHING]
        self._share(tight)

    def shares(self, value: Sequence[float]) -> dict[int, tuple[tuple[Way, float], ...]]:
        """By position. A way that carries nothing is given up, unless its source sends nothing at all."""
        found: dict[int, tuple[tuple[Way, float], ...]] = defaultdict(tuple)
        for (position, _), leg in self._legs.items():
            used = [(s.way, value[self._amounts[s]]) for s in leg if value[self._amounts[s]] > NOTHING / 100]
            used = used or [(strand.way, 1.0) for strand in leg]
            total = sum(amount for _, amount in used)
            found[position] += tuple((way, amount / total) for way, amount in used)
        return found

    def _length(self, strand: Strand, weight: float) -> Terms:
        own = self._columns[strand.position]
        return [*((column, part * weight) for column, part in own.end), (own.start, -weight)]

    def _divide(self, leg: Sequence[Strand]) -> None:
        """One source's amount over its ways, each within its rates and between its outages."""
        lp, site, own = self._lp, self._site, self._columns[leg[0].position]
        whole, ends = own.amounts[leg[0].place], leg[0].way.ends
        for strand in leg:
            self._amounts[strand] = whole if len(leg) == 1 else lp.column()
        if len(leg) > 1:
            lp.row([(whole, -1.0), *((self._amounts[strand], 1.0) for strand in leg)], 0.0, 0.0)
        if ends[0] is Kind.TRANSFER:
            for column, gain in self._length(leg[0], -self._tidiness * site.feed_pace / 10):
                lp.add_gain(column, gain)
        for rank, strand in enumerate(leg if len(site.ways[ends]) > 1 else ()):
            way, amount = strand.way, self._amounts[strand]
            lp.add_gain(amount, -way.surcharge - rank * self._tidiness / 10)
            if way.rate.high < site.rate(*ends).high:
                lp.row(
                    [(amount, 1.0), (self._slack(1.0), -1.0), *self._length(strand, -way.rate.high)], high=0.0
                )
            if way.rate.low > site.rate(*ends).low:
                lp.row([(whole, 1.0), (self._slack(1.0), 1.0), *self._length(strand, -way.rate.low)], low=0.0)
            back, out = way.service_time((strand.start + strand.end) / 2)
            if back > 0:
                lp.row([(own.start, 1.0), (self._slack(site.feed_pace), 1.0)], low=back)
            if out < math.inf:
                lp.row([*own.end, (self._slack(site.feed_pace), -1.0)], high=out)

    def _keep_in_order(self, spans: Sequence[Span], earliest: float) -> None:
        """A strand starts after all that have ended by the first of its spans."""
        lp, pace = self._lp, self._site.feed_pace
        free = lp.column(earliest)
        for before, span in zip([[], *spans], spans, strict=False):
            if before:
                free, earlier = lp.column(), free
                lp.row([(free, 1.0), (earlier, -1.0)], low=0.0)
            for strand in (each for each in before if each not in span):
                if strand.position == PAST:
                    lp.narrow(free, low=strand.end)
                else:
                    lp.row([*self._columns[strand.position].end, (free, -1.0)], high=0.0)
            for strand in (each for each in span if each not in before and (before or earliest)):
                early = [(self._slack(pace), 1.0), (free, -1.0)]
                if strand.position == PAST:
                    lp.row(early, low=-strand.start)
                else:
                    lp.row([(self._columns[strand.position].start, 1.0), *early], low=0.0)

    def _share(self, tight: Sequence[tuple[float, Span]]) -> None:
        lp, site = self._lp, self._site
        allotted = _allot(tight, self._needed_rate)
        changes: dict[Strand, Terms] = {}
        for strand, rate in allotted.items():
            if strand.position == PAST:
                continue
            # One that has no length yet would give its rate away for nothing, and get none for more.
            idle = strand.length <= NOTHING
            length = site.feed_length / 4 if idle else strand.length
            reach, cost = self._columns[strand.position].reach / length, -self._tidiness * length
            more = lp.column(0.0, min(reach, max(0.0, strand.way.rate.high - rate)), cost)
            less = lp.column(0.0, 0.0 if idle else min(reach, rate), cost)
            changes[strand] = [(more, 1.0), (less, -1.0)]
            moved = [(self._amounts[strand], 1.0), (self._slack(1.0), -1.0)]
            lp.row([*moved, *self._length(strand, -rate), (more, -length), (less, length)], high=0.0)
        for capacity, span in tight:
            if terms := [term for strand in span for term in changes.get(strand, ())]:
                lp.row(terms, high=max(0.0, capacity - sum(allotted[strand] for strand in span)))

    def _needed_rate(self, strand: Strand) -> float:
        """The part of its present rate that it cannot do without."""
        if strand.position == PAST or self._site.pins_of(self._steps[strand.position]):
            return strand.rate
        kind, _, target = strand.way.ends
        step, least = self._steps[strand.position], self._site.rate(*strand.way.ends).low
        if kind is Kind.FEED:
            least = max(least, self._site.cdus[target].rate.low / len(step.sources))
        return min(strand.rate, least * strand.amount / max(step.amounts[strand.place], NOTHING))


def _most(span: Span) -> float:
    return sum(strand.rate if strand.position == PAST else strand.way.rate.high for strand in span)


def _spans(line: SharedLine, users: Sequence[Strand]) -> list[Span]:
    if line.one_at_a_time:
        turns: dict[object, Span] = defaultdict(list)
        for strand in sorted(users, key=lambda strand: strand.start + strand.end):
            turns[strand.transfer].append(strand)
        return list(turns.values())
    events = []
    for number, strand in enumerate(users):
        trim = min(10 * NOTHING, strand.length / 2)
        events += [
            (strand.start + trim, False, number),
            (max(strand.start + trim, strand.end - trim), True, number),
        ]
    spans: list[Span] = []
    running: dict[int, Strand] = {}
    growing = False
    for _, ends, number in sorted(events):
        if not ends:
            running[number] = users[number]
        else:
            if growing:
                spans.append(list(running.values()))
            del running[number]
        growing = not ends
    return spans


def _allot(tight: Sequence[tuple[float, Span]], needed: Callable[[Strand], float]) -> dict[Strand, float]:
    """Rates near the present ones that fit every span, with what is spare shared out."""
    rates = {strand: min(strand.rate, strand.way.rate.high) for _, span in tight for strand in span}
    for capacity, span in tight:
        for keeping in (needed, lambda strand: strand.rate if strand.position == PAST else 0.0):
            excess = sum(rates[strand] for strand in span) - capacity
            spare = {strand: max(0.0, rates[strand] - keeping(strand)) for strand in span if excess > 0}
            for strand, rate in spare.items() if any(spare.values()) else ():
                rates[strand] -= rate * min(1.0, excess / sum(spare.values()))
    gains = {
        strand: 0.0 if strand.position == PAST else strand.way.rate.high - rate
        for strand, rate in rates.items()
    }
    for capacity, span in tight:
        wanting = [
            strand for strand in span if strand.position != PAST and rates[strand] < strand.way.rate.high
        ]
        left = max(0.0, capacity - sum(rates[strand] for strand in span))
        for strand in wanting:
            gains[strand] = min(gains[strand], left / len(wanting))
    return {strand: rate + gains[strand] for strand, rate in rates.items()}
