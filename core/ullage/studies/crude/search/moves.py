"""Small changes to the feeds and unloadings of a draft, near a given time. Each tells if it applied."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from random import Random

from ullage.studies.crude.problem.site import NOTHING, Kind, Site, Step, stretched
from ullage.studies.crude.search.draft import Draft


@dataclass(frozen=True)
class Focus:
    time: float
    tank: int | None
    draw: Random

    def pick(self, steps: list[Step], spread: float, tanks_of: Callable[[Step], object]) -> Step:
        def remoteness(step: Step) -> float:
            apart = max(0.0, step.start - self.time, self.time - step.end) / spread
            return apart + 2 * self.draw.random() - (0.7 if tanks_of(step) else 0.0)

        return min(steps, key=remoteness)


def _a_feed(draft: Draft, focus: Focus) -> tuple[list[Step], int]:
    lines = [focus.tank in cdu.lines for cdu in draft.stage.site.cdus]
    everything = [feed for feeds in draft.feeds for feed in feeds]
    feed = focus.pick(everything, draft.stage.site.feed_length, lambda feed: lines[feed.target])
    return draft.feeds[feed.target], draft.feeds[feed.target].index(feed)


def _another_tank(draft: Draft, feed: Step, start: float, end: float, draw: Random) -> int | None:
    """Usually one that is not feeding at the time."""
    others = [tank for tank in draft.stage.site.cdus[feed.target].lines if tank not in feed.sources]
    return min(
        others, key=lambda t: draft.feeding(t, start, end) + 1.3 * (end - start) * draw.random(), default=None
    )


def change_tank(draft: Draft, focus: Focus) -> bool:
    """Replace, add or remove one of a feed's tanks."""
    feeds, position = _a_feed(draft, focus)
    feed, draw = feeds[position], focus.draw
    tanks = list(feed.sources)
    other = _another_tank(draft, feed, feed.start, feed.end, draw)
    if other is None or len(tanks) == draft.stage.site.cdus[feed.target].most_tanks or draw.random() < 0.3:
        tanks.remove(draw.choice(tanks))
    if other is not None and (not tanks or draw.random() < 0.8):
        tanks.append(other)
    if tanks:
        feeds[position] = draft.feed(feed.target, tanks, feed.start, feed.end)
    return bool(tanks)


def exchange_tanks(draft: Draft, focus: Focus) -> bool:
    """Two tanks take over each other's feeds for a while, wherever their lines allow."""
    feeds, position = _a_feed(draft, focus)
    feed, draw, site = feeds[position], focus.draw, draft.stage.site
    others = [tank for tank in site.cdus[feed.target].lines if tank not in feed.sources]
    if not others:
        return False
    one, other = draw.choice(feed.sources), draw.choice(others)
    length = site.feed_length * draw.choice((0, 1, 2, 4))
    first, last = (feed.start, feed.end + length) if draw.random() < 0.6 else (feed.start - length, feed.end)
    for cdu, row in zip(site.cdus, draft.feeds, strict=True):
        for i, step in enumerate(row):
            tanks = tuple(sorted({one: other, other: one}.get(tank, tank) for tank in step.sources))
            if first <= step.middle <= last and all(tank in cdu.lines for tank in tanks):
                row[i] = step._replace(sources=tanks)
    return True


def insert_feed(draft: Draft, focus: Focus) -> bool:
    """Another tank takes the beginning, the middle or the end of a feed."""
    feeds, position = _a_feed(draft, focus)
    feed, draw = feeds[position], focus.draw
    early, late = sorted(feed.start + (feed.end - feed.start) * draw.uniform(0.1, 0.9) for _ in range(2))
    start, end = draw.choice(((feed.start, early), (early, late), (late, feed.end)))
    other = _another_tank(draft, feed, start, end, draw)
    if other is None:
        return False
    kept = draw.sample(feed.sources, len(feed.sources) - 1)
    if len(feed.sources) < draft.stage.site.cdus[feed.target].most_tanks and draw.random() < 0.4:
        kept = list(feed.sources)
    parts = [stretched(feed, feed.start, start), draft.feed(feed.target, [*kept, other], start, end)]
    parts.append(stretched(feed, end, feed.end))
    feeds[position : position + 1] = [part for part in parts if part.end > part.start]
    while draft.feed_count > draft.stage.most_feeds:
        spare = [step for row in draft.feeds if len(row) > 1 for step in row if step not in parts[1:2]]
        if not spare:
            break
        gone = min(spare, key=lambda step: (step.end - step.start) * draw.random())
        draft.drop_feed(gone.target, draft.feeds[gone.target].index(gone), draw.random())
    return True


def cut_feed(draft: Draft, focus: Focus) -> bool:
    """The same tanks go on at another rate or by another way, where a line goes out or is needed elsewhere."""
    feeds, position = _a_feed(draft, focus)
    feed, draw, site = feeds[position], focus.draw, draft.stage.site
    ways = [way for tank in feed.sources for way in site.ways.get((Kind.FEED, tank, feed.target), ())]
    if not ways or draft.feed_count >= draft.stage.most_feeds:
        return False
    outages = sorted({time for way in ways for outage in way.outages for time in outage})
    switches = [each.start for row in draft.feeds for each in row]
    times = (
        outages
        if draw.random() < 0.5
        else [draw.choice([*outages, *switches, draw.uniform(feed.start, feed.end)])]
    )
    within = [time for time in times if feed.start + NOTHING < time < feed.end - NOTHING]
    spans = pairwise([feed.start, *within, feed.end])
    feeds[position : position + 1] = [stretched(feed, *span)._replace(shares=()) for span in spans]
    return bool(within)


def remove_feed(draft: Draft, focus: Focus) -> bool:
    feeds, position = _a_feed(draft, focus)
    if len(feeds) < 2:
        return False
    draft.drop_feed(feeds[position].target, position, focus.draw.random())
    return True


def _change_neighbours(draft: Draft, focus: Focus, swap: bool) -> bool:
    feeds, position = _a_feed(draft, focus)
    if len(feeds) < 2:
        return False
    position = min(position, len(feeds) - 2)
    first, second = feeds[position : position + 2]
    start, end = first.start, second.end
    boundary = start + (end - second.start if swap else (end - start) * focus.draw.uniform(0.05, 0.95))
    if swap:
        first, second = second, first
    feeds[position : position + 2] = stretched(first, start, boundary), stretched(second, boundary, end)
    return True


def swap_feeds(draft: Draft, focus: Focus) -> bool:
    return _change_neighbours(draft, focus, swap=True)


def move_switch(draft: Draft, focus: Focus) -> bool:
    return _change_neighbours(draft, focus, swap=False)


def _an_unloading(draft: Draft, focus: Focus) -> int:
    spread = 2 * draft.stage.site.feed_length
    return draft.unloadings.index(
        focus.pick(draft.unloadings, spread, lambda step: step.target == focus.tank)
    )


def _around(step: Step, middle: float, draw: Random) -> Step:
    """Drawn shorter than it is, so that the transfers in its way are put aside and not all dropped."""
    half = (step.end - step.start) * draw.random() / 2
    return step._replace(start=middle - half, end=middle + half)


def redirect_cargo(draft: Draft, focus: Focus) -> bool:
    """Send a piece to another tank, and perhaps that tank's nearest piece here."""
    if not draft.unloadings:
        return False
    position, parcels, draw = _an_unloading(draft, focus), draft.stage.site.parcels, focus.draw
    step = draft.unloadings[position]
    others = [tank for tank in parcels[step.sources[0]].lines if tank != step.target]
    if not others:
        return False
    tank = min(
        others, key=lambda t: draft.feeding(t, step.start, step.end) + (step.end - step.start) * draw.random()
    )
    rivals = [s for s in draft.unloadings if s.target == tank and step.target in parcels[s.sources[0]].lines]
    if rivals and draw.random() < 0.3:
        rival = min(rivals, key=lambda s: abs(s.start - step.start))
        draft.unloadings[draft.unloadings.index(rival)] = rival._replace(target=step.target)
    draft.unloadings[position] = _around(step._replace(target=tank), step.middle, draw)
    return True


def shift_cargo(draft: Draft, focus: Focus) -> bool:
    if not draft.unloadings:
        return False
    position, draw = _an_unloading(draft, focus), focus.draw
    step = draft.unloadings[position]
    window, half = draft.stage.window(step.sources[0]), (step.end - step.start) / 2
    middle = step.middle + draw.gauss(0, draft.stage.site.feed_length * draw.choice((0.3, 1)))
    middle = min(max(middle, window.low + half), window.high - half)
    draft.unloadings[position] = _around(step, middle, draw)
    return True


def split_cargo(draft: Draft, focus: Focus) -> bool:
    """Cut a piece in two, or if its parcel has as many as it may, join it to another."""
    if not draft.unloadings:
        return False
    position, draw = _an_unloading(draft, focus), focus.draw
    step = draft.unloadings[position]
    siblings = [s for s in draft.unloadings if s.sources == step.sources and s is not step]
    if len(siblings) + 1 < draft.stage.pieces[step.sources[0]]:
        halves = [stretched(step, step.start, step.middle), stretched(step, step.middle, step.end)]
        moved = draw.randrange(2)
        tank = draw.choice(list(draft.stage.site.parcels[step.sources[0]].lines))
        halves[moved] = halves[moved]._replace(target=tank)
        draft.unloadings[position : position + 1] = halves
    elif siblings:
        gone = draw.choice(siblings)
        draft.unloadings[position] = step._replace(amounts=(step.amounts[0] + gone.amounts[0],))
        draft.unloadings.remove(gone)
    else:
        return False
    return True


def drop_transfer(draft: Draft, focus: Focus) -> bool:
    """Free the steps that a transfer holds apart, or be rid of one that is too small."""
    if not draft.transfers:
        return False
    spread = draft.stage.site.feed_length
    draft.transfers.remove(focus.pick(draft.transfers, spread, lambda step: step.target == focus.tank))
    return True


Repertoire = dict[Callable[[Draft, Focus], bool], float]
"""Moves, and how often each is chosen."""

MOVES: Repertoire = {
    change_tank: 1.5,
    exchange_tanks: 1.0,
    insert_feed: 2.0,
    remove_feed: 0.7,
    swap_feeds: 0.7,
    move_switch: 2.0,
    redirect_cargo: 3.0,
    shift_cargo: 3.0,
    split_cargo: 1.5,
    drop_transfer: 0.7,
}
KEEPING_THE_FEEDS: Repertoire = {
    move: MOVES[move] for move in (move_switch, redirect_cargo, shift_cargo, split_cargo)
}


def moves_for(site: Site) -> Repertoire:
    return MOVES | {cut_feed: 1.5} if any(kind is Kind.FEED for kind, _, _ in site.ways) else MOVES
