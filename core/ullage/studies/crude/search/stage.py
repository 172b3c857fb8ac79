"""A stretch of the horizon that is still to be scheduled, and the state in which it begins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from ullage.studies.crude.problem.site import NOTHING, Kind, Limits, Pin, Site, Step
from ullage.studies.crude.search.lines.strands import Settled


@dataclass(frozen=True)
class Stage:
    site: Site
    start: float
    end: float
    levels: tuple[float, ...]
    traits: tuple[tuple[float, ...], ...]
    fills_from: tuple[float, ...]
    """For each tank, when it has finished sending."""
    sends_from: tuple[float, ...]
    feeds_from: tuple[float, ...]
    cdus_from: tuple[float, ...]
    lines_from: Mapping[tuple[int, int], float]
    berths_from: Mapping[int, float]
    berthed: frozenset[int]
    """The vessels that have begun to unload."""
    aboard: Mapping[int, float]
    """What is left of each parcel that must be unloaded in this stage."""
    pieces: tuple[int, ...]
    demands: tuple[Limits, ...]
    most_feeds: float
    pins: tuple[Pin, ...]
    settled: Settled

    @classmethod
    def whole(cls, site: Site) -> "Stage":
        at_once = (0.0,) * len(site.tanks)
        return cls(
            site=site,
            start=0.0,
            end=site.horizon,
            levels=tuple(float(tank.opening.sum()) for tank in site.tanks),
            traits=tuple(site.traits_of(tank.opening) for tank in site.tanks),
            fills_from=at_once,
            sends_from=at_once,
            feeds_from=at_once,
            cdus_from=tuple(cdu.span.low for cdu in site.cdus),
            lines_from={},
            berths_from={},
            berthed=frozenset(),
            aboard={number: parcel.amount for number, parcel in enumerate(site.parcels)},
            pieces=tuple(parcel.most_pieces for parcel in site.parcels),
            demands=tuple(tank.demand for tank in site.tanks),
            most_feeds=site.most_feeds,
            pins=site.pins,
            settled=Settled(),
        )

    def cdu_until(self, cdu: int) -> float:
        return max(self.cdus_from[cdu], min(self.site.cdus[cdu].span.high, self.end))

    @property
    def is_last(self) -> bool:
        return self.end >= self.site.horizon

    def window(self, parcel: int) -> Limits:
        cargo = self.site.parcels[parcel]
        earliest = max(cargo.window.low, self.berths_from.get(cargo.berth, 0.0))
        return Limits(earliest, max(earliest, min(cargo.window.high, self.end)))

    def after(self, steps: Sequence[Step]) -> "Stage":
        """What is left once these steps have been carried out."""
        levels, traits, demands = list(self.levels), list(self.traits), list(self.demands)
        fills, sends, feeds = list(self.fills_from), list(self.sends_from), list(self.feeds_from)
        cdus, lines, berths = list(self.cdus_from), dict(self.lines_from), dict(self.berths_from)
        berthed, aboard, pieces = set(self.berthed), dict(self.aboard), list(self.pieces)
        for kind, sources, target, _, end, amounts, _ in steps:
            for source, amount in zip(sources, amounts, strict=True):
                if kind is Kind.UNLOADING:
                    arriving = self.site.parcel_traits[source]
                    berths[self.site.parcels[source].berth] = end
                    berthed.add(self.site.parcels[source].vessel)
                    aboard[source] -= amount
                    pieces[source] -= 1
                else:
                    arriving = traits[source]
                    levels[source] = max(levels[source] - amount, self.site.tanks[source].level.low)
                    fills[source] = max(fills[source], end)
                if kind is Kind.FEED:
                    feeds[source] = cdus[target] = end
                    low, high = demands[source]
                    demands[source] = Limits(max(0.0, low - amount), max(0.0, high - amount))
                    continue
                if kind is Kind.TRANSFER:
                    lines[source, target] = end
                traits[target] = blend(traits[target], levels[target], arriving, amount)
                levels[target] += amount
                sends[target] = max(sends[target], end + self.site.tanks[target].settling)
        met = {pin for step in steps for pin in self.site.pins_of(step)}
        start = max((step.start for step in steps), default=self.start)
        unfed = [
            time for time, cdu in zip(cdus, self.site.cdus, strict=True) if time < cdu.span.high - NOTHING
        ]
        return replace(
            self,
            start=start,
            settled=self.settled.with_steps(self.site, steps, min([start, *unfed])),
            pins=tuple(pin for pin in self.pins if pin not in met),
            levels=tuple(levels),
            traits=tuple(traits),
            fills_from=tuple(fills),
            sends_from=tuple(sends),
            feeds_from=tuple(feeds),
            cdus_from=tuple(cdus),
            lines_from=lines,
            berths_from=berths,
            berthed=frozenset(berthed),
            aboard={parcel: left for parcel, left in aboard.items() if left > 10 * NOTHING},
            pieces=tuple(pieces),
            demands=tuple(demands),
            most_feeds=self.most_feeds - sum(step.kind is Kind.FEED for step in steps),
        )


def blend(
    held: tuple[float, ...], level: float, arriving: tuple[float, ...], amount: float
) -> tuple[float, ...]:
    if level <= NOTHING:
        return arriving if amount > 0 or level <= 0 else held
    if amount <= 0 or held == arriving:
        return held
    share = amount / (level + amount)
    return tuple([old + share * (new - old) for old, new in zip(held, arriving, strict=True)])
