"""What the steps send along each way, and what that costs and breaks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ullage.studies.crude.problem.site import Kind, Site, Step, Way

PAST = -1
"""The position of a step that an earlier stage has settled."""


class Strand(NamedTuple):
    """The part of one source's amount in a step that takes one way."""

    position: int
    place: int
    way: Way
    start: float
    end: float
    amount: float

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def rate(self) -> float:
        return self.amount / self.length if self.length > 1e-9 else 0.0

    @property
    def transfer(self) -> tuple[object, ...]:
        """The same for all strands of what is one transfer in the plan."""
        return self.position, self.way.ends, self.start


class Settled(NamedTuple):
    """What earlier stages send through shared lines after a time. Before it, no further step may use one."""

    strands: tuple[Strand, ...] = ()
    time: float = 0.0

    def with_steps(self, site: Site, steps: Iterable[Step], time: float) -> "Settled":
        past = [*self.strands, *(each._replace(position=PAST) for each in strands(site, steps))]
        return Settled(tuple(each for each in past if each.end > time), time)


def shares_of(site: Site, step: Step, source: int) -> list[tuple[Way, float]]:
    """A change to the step may have left it with no way chosen. It then takes the first."""
    ends = (step.kind, source, step.target)
    if ends not in site.ways:
        return []
    return [share for share in step.shares if share[0].ends == ends] or [(site.ways[ends][0], 1.0)]


def strands(site: Site, steps: Iterable[Step]) -> list[Strand]:
    return [
        Strand(position, place, way, step.start, step.end, share * step.amounts[place])
        for position, step in enumerate(steps if site.ways else ())
        for place, source in enumerate(step.sources)
        for way, share in shares_of(site, step, source)
    ]


def by_line(every: Iterable[Strand]) -> dict[int, list[Strand]]:
    users = defaultdict(list)
    for strand in every:
        for line in strand.way.lines:
            users[line].append(strand)
    return users


def carriage(site: Site, steps: Sequence[Step]) -> float:
    """What the lines cost."""
    cheapest = sum(
        site.line_costs.get((step.kind, source, step.target), 0.0) * amount
        for step in (steps if site.line_costs else ())
        for source, amount in zip(step.sources, step.amounts, strict=True)
    )
    return cheapest + sum(strand.way.surcharge * strand.amount for strand in strands(site, steps))


def line_faults(
    site: Site, steps: Sequence[Step], past: Sequence[Strand]
) -> Iterator[tuple[float, float, int]]:
    """By what amount a way or a line is misused, when, and at which tank."""
    own = strands(site, steps)
    for strand in own:
        way, time, tank = strand.way, strand.start, _tank(strand)
        if len(site.ways[way.ends]) > 1:
            whole = steps[strand.position].amounts[strand.place]
            yield strand.amount - way.rate.high * strand.length, time, tank
            if way.rate.low > site.rate(*way.ends).low:
                yield way.rate.low * strand.length - whole, time, tank
            back, out = way.service_time((strand.start + strand.end) / 2)
            yield (max(0.0, back - strand.start) + max(0.0, strand.end - out)) * site.feed_pace, time, tank
    for number, users in by_line([*past, *own]).items():
        line, waiting = site.lines[number], sorted(users, key=lambda strand: -strand.start)
        running: list[Strand] = []
        for start, end in pairwise(sorted({time for strand in users for time in (strand.start, strand.end)})):
            while waiting and waiting[-1].start <= start:
                running.append(waiting.pop())
            running = [strand for strand in running if strand.end > start]
            if any(strand.position != PAST for strand in running):
                excess = sum(strand.rate for strand in running) - line.capacity
                if line.one_at_a_time:
                    excess = max(excess, (len({strand.transfer for strand in running}) - 1) * site.feed_pace)
                yield excess * (end - start), start, _tank(running[-1])


def _tank(strand: Strand) -> int:
    kind, source, target = strand.way.ends
    return source if kind is Kind.FEED else target
