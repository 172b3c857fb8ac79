"""Chooses the ways that each step of a draft may take. The linear program then divides its amount."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from random import Random

from ullage.studies.crude.problem.site import NOTHING, Ends, Kind, Limits, Site, Step, Way
from ullage.studies.crude.search.lines.strands import Settled, Strand, by_line, strands

_MOST_WAYS = 4
_RETHINK = 0.25
"""The chance that a step within the span chooses again."""


def routed(site: Site, settled: Settled, steps: Sequence[Step], span: Limits, draw: Random) -> list[Step]:
    """Those that have no ways yet choose in order of their starts, and so do some within the span."""
    steps = list(steps)
    if all(len(ways) == 1 for ways in site.ways.values()):
        return steps
    choosing = []
    for position, step in enumerate(steps):
        legs = {(step.kind, source, step.target) for source in step.sources}
        open_legs = {ends for ends in legs if len(site.ways.get(ends, ())) > 1}
        within = step.start <= span.high and step.end >= span.low
        if open_legs - {way.ends for way, _ in step.shares} or (
            open_legs and within and draw.random() < _RETHINK
        ):
            choosing.append(position)
    waiting = set(choosing)
    decided = [each for each in strands(site, steps) if each.position not in waiting]
    users = defaultdict(list, by_line([*settled.strands, *decided]))
    for position in sorted(choosing, key=lambda at: (not _is_bound(site, steps[at]), steps[at].start)):
        step, shares = steps[position], list[tuple[Way, float]]()
        for place in range(len(step.sources)):
            for way, share in _chosen(site, step, place, users, draw):
                shares.append((way, share))
                for line in way.lines:
                    users[line].append(
                        Strand(position, place, way, step.start, step.end, share * step.amounts[place])
                    )
        steps[position] = step._replace(shares=tuple(shares))
    return steps


def _is_bound(site: Site, step: Step) -> bool:
    """It cannot wait for a line."""
    return step.kind is Kind.FEED or bool(site.pins_of(step))


def _chosen(
    site: Site, step: Step, place: int, users: dict[int, list[Strand]], draw: Random
) -> list[tuple[Way, float]]:
    """The way with the least in its way, and others beside it where that one may not be enough."""
    ends: Ends = (step.kind, step.sources[place], step.target)
    if ends not in site.ways:
        return []
    start, end = step.start - 10 * NOTHING * (step.end <= step.start), step.end
    length = max(end - start, NOTHING)
    rate = step.amounts[place] / length if step.end > step.start else 0.0

    def taken(times: Iterable[tuple[float, float]]) -> float:
        """The part of the step's time."""
        return sum(max(0.0, min(end, back) - max(start, out) - NOTHING) for out, back in times) / length

    def blocked(way: Way) -> float:
        turns = (s for line in way.lines if site.lines[line].one_at_a_time for s in users[line])
        part = 3 * taken(way.outages) + taken((s.start, s.end) for s in turns)
        return part + (part > 0) + (0 < rate < way.rate.low - NOTHING) / 2

    def room(way: Way) -> float:
        loads = ((line, sum(s.rate * taken([(s.start, s.end)]) for s in users[line])) for line in way.lines)
        return max(0.0, min([way.rate.high, *(site.lines[line].capacity - load for line, load in loads)]))

    wanted = site.rate(*ends).high
    ways = {way: (blocked(way), room(way)) for way in site.ways[ends]}
    best, *others = sorted(
        ways,
        key=lambda way: (
            ways[way][0]
            - ways[way][1] / max(rate or wanted, ways[way][1]) / 2
            + (way.surcharge > 0) / 3
            + draw.random() * (1.5 if draw.random() < 0.1 else 0.3)
        ),
    )
    chosen = {best: ways[best][1]}
    for way in others:
        carried = sum(chosen.values())
        turns = any(site.lines[line].one_at_a_time for line in way.lines)
        hinders = turns or way.rate.low > best.rate.low or (way.outages and step.kind is not Kind.FEED)
        helps = carried < wanted or way.surcharge < best.surcharge
        needed = carried < rate - NOTHING or (helps and (not hinders or draw.random() < 0.5))
        if needed and not ways[way][0] and len(chosen) < _MOST_WAYS:
            chosen[way] = ways[way][1]
    total = sum(chosen.values())
    return [(way, part / total if total else 1 / len(chosen)) for way, part in chosen.items()]


def rival_times(
    site: Site, settled: Settled, steps: Sequence[Step], draw: Random
) -> dict[Ends, list[tuple[float, float]]]:
    """For each transfer between tanks, times in which it should leave a shared line to another step.

    A rival that could be shortened is drawn shorter than it is, so that even a full line has openings.
    """
    users = by_line([*settled.strands, *(each for each in strands(site, steps) if each.length > NOTHING)])
    times: dict[Ends, list[tuple[float, float]]] = {}
    for ends, ways in site.ways.items():
        if ends[0] is not Kind.TRANSFER:
            continue
        own = [(s.start, s.end) for s in steps if s[:3] == (Kind.TRANSFER, ends[1:2], ends[2])]
        way, times[ends] = draw.choice(ways), []
        for line in (line for line in way.lines if line in users):
            turns = site.lines[line].one_at_a_time
            for rival in users[line]:
                feeds = rival.way.ends[0] is Kind.FEED
                beside = any(min(end, rival.end) - max(start, rival.start) > NOTHING for start, end in own)
                if rival.way.ends == ends or (beside and (len(ways) > 1 or not turns)):
                    continue
                if turns or (not feeds and rival.rate > site.lines[line].capacity * draw.uniform(0.3, 1.1)):
                    trim = 0.0 if feeds or draw.random() < 0.5 else rival.length / 20
                    times[ends].append((rival.start + trim, rival.end - trim))
        if len(ways) > 1:
            times[ends] += [
                (out, back) for out, back in way.outages if not any(s < back and e > out for s, e in own)
            ]
    return times
