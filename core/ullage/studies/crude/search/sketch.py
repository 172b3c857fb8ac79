"""A first guess at the feeds and unloadings, by rules of thumb and a little chance."""

import math
from collections.abc import Sequence
from random import Random

import networkx as nx

from ullage.studies.crude.search.draft import Draft
from ullage.studies.crude.search.stage import NOTHING, Stage
from ullage.studies.crude.site import Kind, Step


def sketch(stage: Stage, begun: Sequence[Step], draw: Random) -> Draft | None:
    """Carry the steps on to the end of the stage; None if some CDU is left without a tank."""
    draft = Draft(stage, begun)
    if not _add_feeds(draft, draw):
        return None
    while draft.feed_count > stage.most_feeds:
        spare = [
            (
                (feed.end - feed.start) * draw.uniform(0.5, 1.5) * (1 if i == len(feeds) - 1 else 3),
                feed.target,
                i,
            )
            for feeds in draft.feeds
            if len(feeds) > 1
            for i, feed in enumerate(feeds)
        ]
        if not spare:
            return None
        _, cdu, position = min(spare)
        draft.drop_feed(cdu, position, 0.5)
    _add_unloadings(draft, draw)
    return draft


def _first_tanks(stage: Stage, draw: Random) -> dict[int, int]:
    """A tank for each CDU, preferring full ones that are on specification."""
    site, choices = stage.site, nx.Graph()
    for number, cdu in enumerate(site.cdus):
        for tank in cdu.lines:
            if max(stage.sends_from[tank], stage.feeds_from[tank]) <= stage.cdus_from[number] + NOTHING:
                stock = (stage.levels[tank] - site.tanks[tank].level.low) * draw.uniform(0.3, 1)
                off = any(s.excess(stage.traits[tank]) > NOTHING for s in site.tanks[tank].specs + cdu.specs)
                choices.add_edge(-1 - number, tank, weight=stock / (10 if off else 1) + NOTHING)
    return {-1 - min(pair): max(pair) for pair in nx.max_weight_matching(choices, maxcardinality=True)}


def _add_feeds(draft: Draft, draw: Random) -> bool:
    """Whenever a CDU's tank runs out, take the one that has rested longest and has most still to deliver."""
    stage, site = draft.stage, draft.stage.site
    reached = [
        feeds[-1].end if feeds else time for feeds, time in zip(draft.feeds, stage.cdus_from, strict=True)
    ]
    rested = [max(times) for times in zip(stage.sends_from, stage.feeds_from, strict=True)]
    owed = [demand.low for demand in stage.demands]
    for feed in (feed for feeds in draft.feeds for feed in feeds):
        for tank, amount in zip(feed.sources, feed.amounts, strict=True):
            rested[tank], owed[tank] = max(rested[tank], feed.end), owed[tank] - amount
    first = _first_tanks(stage, draw)
    fullness = draw.uniform(0.55, 0.9)
    while (now := min(reached)) < stage.end - NOTHING:
        cdu = reached.index(now)
        feeds = draft.feeds[cdu]
        if feeds:
            held = {t for other in draft.feeds if other and other is not feeds for t in other[-1].sources}
            held |= {tank for number, tank in first.items() if not draft.feeds[number]}
            free = [t for t in site.cdus[cdu].lines if t not in held and t not in feeds[-1].sources]
            tank = max(
                (tank for tank in free if rested[tank] <= now + NOTHING),
                key=lambda t: (
                    (min(now - rested[t], site.feed_length) / site.feed_length + draw.random() / 4)
                    + 2 * owed[t] / site.feed_pace / (stage.end - now + site.feed_length)
                ),
                default=feeds[-1].sources[0],
            )
            stock = fullness * (site.tanks[tank].level.high - site.tanks[tank].level.low)
        elif cdu in first:
            tank = first[cdu]
            stock = stage.levels[tank] - site.tanks[tank].level.low
        else:
            return False
        length = max(stock / site.feed_pace, site.shortest_feed, site.feed_length / 5)
        if feeds and stage.most_feeds < math.inf:
            left = sum(stage.end - time for time in reached)
            length = max(length, left / max(1.0, stage.most_feeds - draft.feed_count))
        length *= draw.uniform(0.9, 1.1)
        end = stage.end if now + 1.25 * length > stage.end else now + length
        if feeds and feeds[-1].sources == (tank,):
            feeds[-1] = draft.feed(cdu, (tank,), feeds[-1].start, end)
        else:
            feeds.append(draft.feed(cdu, (tank,), now, end))
        owed[tank] -= site.feed_pace * (end - now)
        reached[cdu] = rested[tank] = end
    return True


def _add_unloadings(draft: Draft, draw: Random) -> None:
    """Each parcel goes as soon as it can, to a tank that has not had one lately and holds similar crude."""
    stage, site = draft.stage, draft.stage.site
    free = dict(stage.berths_from)
    filled = [-math.inf] * len(site.tanks)
    for step in draft.unloadings:
        free[site.parcels[step.sources[0]].berth] = filled[step.target] = step.end
    placed = {step.sources[0] for step in draft.unloadings}
    for number in sorted(stage.aboard.keys() - placed):
        parcel = site.parcels[number]
        room = max(site.tanks[tank].level.high - site.tanks[tank].level.low for tank in parcel.lines)
        pieces = max(1, min(stage.pieces[number], math.ceil(stage.aboard[number] / max(room, NOTHING))))
        amount = stage.aboard[number] / pieces
        for _ in range(pieces):
            start = max(parcel.window.low, free.get(parcel.berth, 0.0))
            end = start + parcel.shortest * amount / parcel.amount
            drawbacks = {
                tank: draw.random() / 2
                + math.dist(stage.traits[tank][1:], site.parcel_traits[number][1:])
                + math.exp((filled[tank] - start) / (3 * site.feed_length))
                + 2 * max(0.0, stage.levels[tank] + amount - site.tanks[tank].level.high) / amount
                + 3 * draft.feeding(tank, start, end) / (end - start)
                for tank in parcel.lines
            }
            tank = min(drawbacks, key=drawbacks.__getitem__)
            draft.unloadings.append(Step(Kind.UNLOADING, (number,), tank, start, end, (amount,)))
            free[parcel.berth] = filled[tank] = end
