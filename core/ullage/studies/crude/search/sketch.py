"""A first guess at the feeds and unloadings, by rules of thumb and a little chance."""

import math
from collections.abc import Sequence
from random import Random

import networkx as nx

from ullage.studies.crude.problem.site import NOTHING, Kind, Site, Step, stretched
from ullage.studies.crude.search.draft import Draft
from ullage.studies.crude.search.pinning import pinned_feeds, pinned_unloadings
from ullage.studies.crude.search.stage import Stage

_TRIES = 20
_TOO_LATE = 100.0
"""A drawback that outweighs all others."""


def sketch(stage: Stage, begun: Sequence[Step], draw: Random) -> Draft:
    """Carry the steps on to the end of the stage. Of several tries, the first that keeps clear of all pins."""
    tried = []
    for _ in range(_TRIES if stage.site.has_appointments else 1):
        draft = Draft(stage, begun)
        _add_feeds(draft, draw)
        draft.pin_feeds()
        _drop_surplus_feeds(draft, draw)
        _add_partners(draft, draw)
        _add_unloadings(draft, draw)
        tried.append((_clash(draft), draft))
        if tried[-1][0] <= NOTHING:
            break
    return min(tried, key=lambda each: each[0])[1]


def _clash(draft: Draft) -> float:
    """For how long the free steps run when they cannot. A feed too many counts as a whole feed."""
    site = draft.stage.site
    clash = max(0.0, draft.feed_count - draft.stage.most_feeds) * site.feed_length
    for step in (*(feed for feeds in draft.feeds for feed in feeds), *draft.unloadings):
        for source in () if site.pins_of(step) else step.sources:
            times = site.free_times(step.kind, source, step.target)
            clash += min(max(0.0, low - step.start) + max(0.0, step.end - high) for low, high in times)
    return clash


def _drop_surplus_feeds(draft: Draft, draw: Random) -> None:
    stage = draft.stage
    for _ in range(3 * draft.feed_count):
        spare = [
            (
                (feed.end - feed.start)
                * draw.uniform(0.5, 1.5)
                * (1 if feed is feeds[-1] else 3)
                / len(feeds) ** 2,
                feed.target,
                i,
            )
            for feeds in draft.feeds
            for i, feed in enumerate(feeds)
            if len(feeds) > 1 and not stage.site.pins_of(feed)
        ]
        if draft.feed_count <= stage.most_feeds or not spare:
            break
        _, cdu, position = draw.choice(spare) if stage.pins and draw.random() < 0.5 else min(spare)
        draft.drop_feed(cdu, position, 0.5)
        draft.pin_feeds()


def _free_until(site: Site, tank: int, cdu: int, now: float) -> float:
    """Until when a tank can feed from now on; `now` if it cannot."""
    times = site.free_times(Kind.FEED, tank, cdu)
    return next((high for low, high in times if low - NOTHING <= now < high - NOTHING), now)


def _first_tanks(draft: Draft, pinned: Sequence[Sequence[Step]], draw: Random) -> dict[int, int]:
    """A tank for each CDU that needs one at the outset, preferring full ones that are on specification."""
    stage, site, choices = draft.stage, draft.stage.site, nx.Graph()
    taken = {tank for feeds in draft.feeds if feeds for tank in feeds[0].sources}
    for number, cdu in enumerate(site.cdus):
        now = stage.cdus_from[number]
        if draft.feeds[number] or now >= stage.cdu_until(number) or now == cdu.span.low > 0:
            continue
        if pinned[number] and pinned[number][0].start <= now + NOTHING:
            continue
        for tank in cdu.lines.keys() - taken:
            if max(stage.sends_from[tank], stage.feeds_from[tank]) <= now + NOTHING:
                stock = (stage.levels[tank] - site.tanks[tank].level.low) * draw.uniform(0.3, 1)
                off = any(s.excess(stage.traits[tank]) > NOTHING for s in site.tanks[tank].specs + cdu.specs)
                out = _free_until(site, tank, number, now) <= now
                choices.add_edge(-1 - number, tank, weight=stock / (10 if off or out else 1) + NOTHING)
    return {-1 - min(pair): max(pair) for pair in nx.max_weight_matching(choices, maxcardinality=True)}


def _add_feeds(draft: Draft, draw: Random) -> None:
    """Whenever a CDU's tank runs out, take the one that has rested longest and has most still to deliver."""
    stage, site = draft.stage, draft.stage.site
    reached = {n: feeds[-1].end if feeds else stage.cdus_from[n] for n, feeds in enumerate(draft.feeds)}
    rested = [max(times) for times in zip(stage.sends_from, stage.feeds_from, strict=True)]
    owed = [demand.low for demand in stage.demands]
    for feed in (feed for feeds in draft.feeds for feed in feeds):
        for tank, amount in zip(feed.sources, feed.amounts, strict=True):
            rested[tank], owed[tank] = max(rested[tank], feed.end), owed[tank] - amount
    pinned = [
        [f for f in pinned_feeds(stage, n, []) if f.start > time - NOTHING] for n, time in reached.items()
    ]
    for feed in (feed for feeds in pinned for feed in feeds):
        for tank, amount in zip(feed.sources, feed.amounts, strict=True):
            owed[tank] -= amount
    first = _first_tanks(draft, pinned, draw)
    fullness = draw.uniform(0.55, 0.9)
    while reached := {n: time for n, time in reached.items() if time < stage.cdu_until(n) - NOTHING}:
        cdu = min(reached, key=reached.__getitem__)
        now, feeds, until = reached[cdu], draft.feeds[cdu], stage.cdu_until(cdu)
        if pinned[cdu] and pinned[cdu][0].start <= now + NOTHING:
            feeds.append(
                _run_on(stage, pinned[cdu].pop(0), pinned[cdu][0].start if pinned[cdu] else until, draw)
            )
            reached[cdu] = feeds[-1].end
            for tank in feeds[-1].sources:
                rested[tank] = feeds[-1].end
            continue
        until, awaited = (pinned[cdu][0].start, pinned[cdu][0].sources) if pinned[cdu] else (until, ())
        if cdu in first:
            tank = first.pop(cdu)
            stock = stage.levels[tank] - site.tanks[tank].level.low
        else:
            held = {t for n in reached if draft.feeds[n] for t in draft.feeds[n][-1].sources} | {
                *first.values()
            }
            merits = {
                t: min(now - rested[t], site.feed_length) / site.feed_length
                + draw.random() / (1 if site.outages or site.pins else 4)
                + 2 * owed[t] / site.feed_pace / (stage.end - now + site.feed_length)
                - (t in awaited and until - now < site.feed_length)
                for t in site.cdus[cdu].lines
                if t not in held and rested[t] <= now + NOTHING and _free_until(site, t, cdu, now) > now
            }
            fallback = feeds[-1].sources[0] if feeds else draw.choice(list(site.cdus[cdu].lines))
            tank = max(merits, key=merits.__getitem__, default=fallback)
            stock = fullness * (site.tanks[tank].level.high - site.tanks[tank].level.low)
        length = max(stock / site.feed_pace, site.shortest_feed, site.feed_length / 5)
        if feeds and stage.most_feeds < math.inf:
            left = sum(stage.cdu_until(n) - time for n, time in reached.items())
            length = max(length, left / max(1.0, stage.most_feeds - draft.feed_count))
        length *= draw.uniform(0.6, 1.4) if stage.pins else draw.uniform(0.9, 1.1)
        end = until if now + 1.25 * length > until else now + length
        if tank in awaited and end == until and draw.random() < 0.7:
            # Before its pinned feed it needs a rest, in which to be refilled.
            end = now + (until - now) * draw.uniform(0.3, 0.7)
        if feeds and feeds[-1].sources == (tank,):
            # It goes on for want of another tank, and looks again once a neighbour may have let one go.
            changes = [time for time in reached.values() if time > now]
            end = min(end, min(changes, default=end) + site.feed_length / 20)
        if site.has_appointments:
            end = min(until, _next_relief(site, tank, cdu, end))
            end = min(end, out) if (out := _free_until(site, tank, cdu, now)) > now else end
        goes_on = feeds and feeds[-1].sources == (tank,)
        if goes_on and not site.pins_of(feeds[-1]):
            feeds[-1] = draft.feed(cdu, (tank,), feeds[-1].start, end)
        elif goes_on and all(pin.runs_on for pin in site.pins_of(feeds[-1])) and draw.random() < 0.8:
            feeds[-1] = stretched(feeds[-1], feeds[-1].start, end)
        else:
            feeds.append(draft.feed(cdu, (tank,), now, end))
        owed[tank] -= site.feed_pace * (end - now)
        reached[cdu] = rested[tank] = end


def _add_partners(draft: Draft, draw: Random) -> None:
    """Where tanks may feed together, one that is off the CDU's specification or too slow gets help."""
    stage, site = draft.stage, draft.stage.site
    for number, (cdu, feeds) in enumerate(zip(site.cdus, draft.feeds, strict=True)):
        for position, feed in enumerate(feeds):
            if len(feed.sources) >= cdu.most_tanks or feed.start < site.frozen - NOTHING:
                continue
            excess = {t: max([0.0, *(spec.excess(stage.traits[t]) for spec in cdu.specs)]) for t in cdu.lines}
            slow = sum(cdu.lines[tank].high for tank in feed.sources) < cdu.rate.low
            free = [
                tank
                for tank in cdu.lines
                if not draft.feeding(tank, feed.start, feed.end)
                and _free_until(site, tank, number, feed.start) >= feed.end - NOTHING
            ]
            if free and (slow or min(excess[tank] for tank in feed.sources) > NOTHING):
                partner = min(free, key=lambda tank: (excess[tank] > NOTHING) + draw.random())
                feeds[position] = draft.feed(number, (*feed.sources, partner), feed.start, feed.end)


def _run_on(stage: Stage, feed: Step, latest: float, draw: Random) -> Step:
    """A pinned feed, made longer if it may be."""
    site = stage.site
    if not all(pin.runs_on for pin in site.pins_of(feed)):
        return feed
    wanted = feed.start + max(site.shortest_feed, site.feed_length * draw.uniform(0.3, 1.3))
    wanted = _next_relief(site, feed.sources[0], feed.target, max(wanted, feed.end, site.frozen))
    free = (_free_until(site, tank, feed.target, feed.end) for tank in feed.sources)
    return stretched(feed, feed.start, max(feed.end, min(wanted, latest, *free)))


def _next_relief(site: Site, tank: int, cdu: int, time: float) -> float:
    """The first moment from a time on at which another tank is free to take over."""
    others = (other for other in site.cdus[cdu].lines if other != tank)
    times = (each for other in others for each in site.free_times(Kind.FEED, other, cdu))
    return min((max(low, time) for low, high in times if high > time + NOTHING), default=time)


def _first_room(site: Site, parcel: int, tank: int, time: float, length: float) -> float:
    """The earliest start from a moment on that leaves room before the next outage or pin."""
    times = site.free_times(Kind.UNLOADING, parcel, tank)
    return next(
        (max(low, time) for low, high in times if max(low, time) + length <= high + NOTHING), site.horizon
    )


def _add_unloadings(draft: Draft, draw: Random) -> None:
    """Each parcel goes as soon as it can, to a tank that has not had one lately and holds similar crude."""
    stage, site = draft.stage, draft.stage.site
    free = dict(stage.berths_from)
    filled = [-math.inf] * len(site.tanks)
    draft.unloadings = pinned_unloadings(stage, draft.unloadings)
    for number in sorted(stage.aboard):
        parcel = site.parcels[number]
        if placed := [step for step in draft.unloadings if step.sources == (number,)]:
            free[parcel.berth] = filled[placed[-1].target] = placed[-1].end
            continue
        room = max(site.tanks[tank].level.high - site.tanks[tank].level.low for tank in parcel.lines)
        pieces = max(1, min(stage.pieces[number], math.ceil(stage.aboard[number] / max(room, NOTHING))))
        amount = stage.aboard[number] / pieces
        length = parcel.shortest * amount / parcel.amount
        behind = (s for s in draft.unloadings if s.sources[0] > number and site.pins_of(s))
        latest = min(
            [
                parcel.window.high,
                *(s.start for s in behind if site.parcels[s.sources[0]].berth == parcel.berth),
            ]
        )
        for _ in range(pieces):
            now = max(parcel.window.low, free.get(parcel.berth, 0.0), site.frozen)
            starts = {t: _first_room(site, number, t, now, length) for t in parcel.lines}
            drawbacks = {
                tank: draw.random() / 2
                + math.dist(stage.traits[tank][1:], site.parcel_traits[number][1:])
                + math.exp(min(0.0, filled[tank] - start) / (3 * site.feed_length))
                + 2 * max(0.0, stage.levels[tank] + amount - site.tanks[tank].level.high) / amount
                + (3 * draft.feeding(tank, start, start + length) + start - now) / length
                + _TOO_LATE * (start + length > latest + NOTHING)
                for tank, start in starts.items()
            }
            tank = min(drawbacks, key=drawbacks.__getitem__)
            start = max(0.0, min(starts[tank], stage.end - length))
            draft.unloadings.append(Step(Kind.UNLOADING, (number,), tank, start, start + length, (amount,)))
            free[parcel.berth] = filled[tank] = start + length
