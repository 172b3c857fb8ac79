"""Turns an earlier plan, which may break any rule by now, into steps that a search can start from."""

from collections import defaultdict

from ullage.studies.crude.data import CrudePlan
from ullage.studies.crude.problem.site import NOTHING, Kind, Site, Step, stretched


def steps_of(site: Site, plan: CrudePlan) -> list[Step]:
    """What the drawing no longer allows is left out, and each CDU's feeds are stretched over any gaps."""
    tanks = {tank.id: number for number, tank in enumerate(site.tanks)}
    parcels = {parcel.id: number for number, parcel in enumerate(site.parcels)}
    pieces = [parcel.most_pieces for parcel in site.parcels]
    steps: list[Step] = []
    feeds: dict[str, list[Step]] = defaultdict(list)
    for each in sorted(plan.transfers, key=lambda transfer: transfer.start):
        start, end = (min(max(time / site.scale.time, 0.0), site.horizon) for time in (each.start, each.end))
        amounts = (max(0.0, each.amount) / site.scale.amount,)
        source, target, parcel = (
            tanks.get(each.source, -1),
            tanks.get(each.target, -1),
            parcels.get(each.source),
        )
        if end <= start:
            continue
        if parcel is not None and target in site.parcels[parcel].lines and pieces[parcel]:
            pieces[parcel] -= 1
            delay = max(0.0, site.parcels[parcel].window.low - start)
            steps.append(Step(Kind.UNLOADING, (parcel,), target, start + delay, end + delay, amounts))
        elif (source, target) in site.transfers:
            steps.append(Step(Kind.TRANSFER, (source,), target, start, end, amounts))
        elif target < 0 <= source:
            feeds[each.target].append(Step(Kind.FEED, (source,), -1, start, end, amounts))
    for number, cdu in enumerate(site.cdus):
        steps += _feeds(site, number, feeds[cdu.id])
    return steps


def _feeds(site: Site, number: int, legs: list[Step]) -> list[Step]:
    cdu = site.cdus[number]
    feeds: list[Step] = []
    for leg in legs:
        if (
            leg.sources[0] not in cdu.lines
            or min(leg.end, cdu.span.high) <= max(leg.start, cdu.span.low) + NOTHING
        ):
            continue
        leg = stretched(leg, max(leg.start, cdu.span.low), min(leg.end, cdu.span.high))
        if not feeds or leg.start > feeds[-1].start + NOTHING:
            feeds.append(leg._replace(target=number))
        elif len(feeds[-1].sources) < cdu.most_tanks and leg.sources[0] not in feeds[-1].sources:
            together = sorted(
                zip(feeds[-1].sources + leg.sources, feeds[-1].amounts + leg.amounts, strict=True)
            )
            tanks, amounts = zip(*together, strict=True)
            feeds[-1] = feeds[-1]._replace(sources=tanks, amounts=amounts)
    changes = [cdu.span.low, *(feed.start for feed in feeds[1:]), cdu.span.high]
    return [stretched(feed, changes[position], changes[position + 1]) for position, feed in enumerate(feeds)]
