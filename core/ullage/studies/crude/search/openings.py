"""Transfers are not searched for: each line is offered every opening that the other steps leave it."""

from collections.abc import Iterator, Sequence
from random import Random

from ullage.studies.crude.problem.site import NOTHING, Kind, Limits, Step
from ullage.studies.crude.search.lines.routing import rival_times, routed
from ullage.studies.crude.search.stage import Stage


def with_openings(stage: Stage, steps: Sequence[Step], span: Limits, draw: Random) -> list[Step]:
    """The steps in time order, with an empty transfer in each opening that touches the span.

    The transfers that were there move into the opening that they overlap, or go if a changed feed or
    unloading has left them none.
    """
    site = stage.site
    filling: list[list[tuple[float, float]]] = [[] for _ in site.tanks]
    sending: list[list[tuple[float, float]]] = [[] for _ in site.tanks]
    present: dict[tuple[int, int], list[Step]] = {line: [] for line in site.transfers}
    closed = {line: list(site.outages.get((Kind.TRANSFER, *line), ())) for line in site.transfers}
    for (_, source, target), times in rival_times(site, stage.settled, steps, draw).items():
        closed[source, target] += map(Limits._make, times)
    ordered = []
    for step in steps:
        if step.kind is not Kind.FEED:
            filling[step.target].append((step.start, step.end + site.tanks[step.target].settling))
        if step.kind is not Kind.UNLOADING:
            for tank in step.sources:
                sending[tank].append((step.start - site.tanks[tank].settling, step.end))
        if step.kind is not Kind.TRANSFER:
            ordered.append(step)
        elif site.pins_of(step):
            ordered.append(step)
            closed[step.sources[0], step.target].append(Limits(step.start, step.end))
        else:
            present[step.sources[0], step.target].append(step)
    for (source, target), transfers in present.items():
        transfers.sort(key=lambda step: step.start)
        first = max(stage.sends_from[source], stage.fills_from[target], site.frozen)
        first = max(first, stage.lines_from.get((source, target), 0.0))
        busy = sorted([*filling[source], *sending[target], *closed[source, target]])
        for opens, closes in gaps(busy, first, stage.end):
            inside = [step for step in transfers if step.start < closes and step.end > opens]
            if inside:
                start, end = max(opens, inside[0].start), min(closes, inside[-1].end)
                amount = sum(
                    s.amounts[0] * (min(closes, s.end) - max(opens, s.start)) / _length(s) for s in inside
                )
            elif opens < span.high and closes > span.low:
                start = end = opens + (closes - opens) * draw.uniform(0.1, 0.9)
                amount = 0.0
            else:
                continue
            shares = inside[0].shares if inside else ()
            ordered.append(Step(Kind.TRANSFER, (source,), target, start, end, (amount,), shares))
    return routed(site, stage.settled, sorted(ordered, key=lambda step: step.start + step.end), span, draw)


def loosened(stage: Stage, steps: Sequence[Step], draw: Random) -> list[Step]:
    """Some unloadings are drawn shorter, so that an opening appears where one only just closes it."""
    loose = []
    for step in steps:
        if step.kind is Kind.UNLOADING and draw.random() < 0.5 and not stage.site.pins_of(step):
            trim = (step.end - step.start) * draw.uniform(0, 0.4)
            step = step._replace(start=step.start + trim, end=step.end - trim)
        loose.append(step)
    return loose


def jolted(stage: Stage, steps: Sequence[Step], span: Limits, draw: Random) -> list[Step]:
    """Half of the transfers in the span get random amounts.

    Mixing is not convex: linearised somewhere else, the same sequence may reach a better schedule.
    """
    return [
        step._replace(amounts=(stage.site.tankful * draw.random() / 3,))
        if step.kind is Kind.TRANSFER and span.low <= step.start <= span.high and draw.random() < 0.5
        else step
        for step in steps
    ]


def gaps(busy: Sequence[tuple[float, float]], first: float, last: float) -> Iterator[tuple[float, float]]:
    """What sorted busy times leave free between two times."""
    for start, end in busy:
        if min(start, last) > first + NOTHING:
            yield first, min(start, last)
        first = max(first, end)
    if last > first + NOTHING:
        yield first, last


def _length(step: Step) -> float:
    return max(step.end - step.start, NOTHING / 100)
