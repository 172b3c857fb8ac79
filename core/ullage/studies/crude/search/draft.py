"""A rough schedule that is being changed. Its times only settle the order of its steps."""

import math
from collections.abc import Sequence

from ullage.studies.crude.problem.site import NOTHING, Kind, Step, stretched
from ullage.studies.crude.search.pinning import pinned_feeds, pinned_transfers, pinned_unloadings
from ullage.studies.crude.search.stage import Stage


class Draft:
    def __init__(self, stage: Stage, steps: Sequence[Step]) -> None:
        self.stage = stage
        self.feeds: list[list[Step]] = [[] for _ in stage.site.cdus]
        self.transfers = [step for step in steps if step.kind is Kind.TRANSFER]
        self.unloadings = [step for step in steps if step.kind is Kind.UNLOADING]
        for step in steps:
            if step.kind is Kind.FEED:
                self.feeds[step.target].append(step)

    @property
    def feed_count(self) -> int:
        return sum(map(len, self.feeds))

    def steps(self) -> list[Step]:
        if self.stage.pins:
            self.pin_feeds()
            self.transfers = pinned_transfers(self.stage, self.transfers)
            self.unloadings = pinned_unloadings(self.stage, self.unloadings)
        return [*(feed for feeds in self.feeds for feed in feeds), *self._in_berth_order(), *self.transfers]

    def feeding(self, tank: int, start: float, end: float) -> float:
        """For how long between two times the tank feeds a CDU."""
        return sum(
            max(0.0, min(end, feed.end) - max(start, feed.start))
            for feeds in self.feeds
            for feed in feeds
            if tank in feed.sources
        )

    def feed(self, cdu: int, tanks: Sequence[int], start: float, end: float) -> Step:
        amount = self.stage.site.feed_pace * (end - start) / len(tanks)
        return Step(Kind.FEED, tuple(sorted(tanks)), cdu, start, end, (amount,) * len(tanks))

    def drop_feed(self, cdu: int, position: int, split: float) -> None:
        """Its neighbours share its time, the earlier one taking the part `split`."""
        feeds = self.feeds[cdu]
        gone = feeds.pop(position)
        pins_of = self.stage.site.pins_of
        if position == 0 or position == len(feeds):
            split = float(position > 0)
        elif pins_of(feeds[position]) or not all(pin.runs_on for pin in pins_of(feeds[position - 1])):
            split = float(bool(pins_of(feeds[position])))
        boundary = gone.start + split * (gone.end - gone.start)
        if position > 0:
            feeds[position - 1] = stretched(feeds[position - 1], feeds[position - 1].start, boundary)
        if position < len(feeds):
            feeds[position] = stretched(feeds[position], boundary, feeds[position].end)
        alike = 0 < position < len(feeds) and feeds[position - 1].sources == feeds[position].sources
        if (
            alike
            and not pins_of(feeds[position])
            and all(pin.runs_on for pin in pins_of(feeds[position - 1]))
        ):
            self.drop_feed(cdu, position, 1.0)

    def pin_feeds(self) -> None:
        if self.stage.pins:
            self.feeds = [pinned_feeds(self.stage, cdu, feeds) for cdu, feeds in enumerate(self.feeds)]

    def _in_berth_order(self) -> list[Step]:
        """Move each unloading that a change has put out of its turn: later, or earlier to clear a pin."""
        site = self.stage.site
        ordered = sorted(self.unloadings, key=lambda step: (step.sources, step.middle))
        for direction in (1, -1) if site.pins else (1,):
            passed: dict[int, float] = {}
            for position, step in list(enumerate(ordered))[::direction]:
                berth = site.parcels[step.sources[0]].berth
                shift = direction * max(
                    0.0, passed.get(berth, -math.inf) + 10 * NOTHING - direction * step.middle
                )
                if not site.pins_of(step):
                    ordered[position] = step._replace(start=step.start + shift, end=step.end + shift)
                passed[berth] = direction * ordered[position].middle
        return ordered
