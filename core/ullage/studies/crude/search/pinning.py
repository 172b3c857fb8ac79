"""Puts the pinned tasks back into a draft, in place of whatever a change has left in their way."""

from collections.abc import Sequence
from itertools import groupby

from ullage.studies.crude.problem.site import NOTHING, Kind, Pin, Site, Step, stretched
from ullage.studies.crude.search.stage import Stage


def pinned_feeds(stage: Stage, cdu: int, feeds: Sequence[Step]) -> list[Step]:
    pins = [pin for pin in stage.pins if pin.kind is Kind.FEED and pin.target == cdu]
    for _, group in groupby(pins, key=lambda pin: pin.start):
        legs = sorted(group, key=lambda pin: pin.source)
        may_be_joined = legs[0].start >= stage.site.frozen
        alike = [feed for feed in feeds if may_be_joined or len(feed.sources) == len(legs)]
        if not any(all(leg.is_met_by(feed) for leg in legs) for feed in alike):
            step = as_step(stage, legs)
            before = [
                stretched(f, f.start, min(f.end, step.start)) for f in feeds if f.start < step.start - NOTHING
            ]
            after = [stretched(f, max(f.start, step.end), f.end) for f in feeds if f.end > step.end + NOTHING]
            feeds = [*before, step, *after]
    return _thawed(stage.site, feeds) if stage.site.frozen else list(feeds)


def _thawed(site: Site, feeds: Sequence[Step]) -> list[Step]:
    """A feed that may run on takes over what the free feeds after it have of the frozen time."""
    kept: list[Step] = []
    for feed in feeds:
        early = feed.start < site.frozen - NOTHING and not site.pins_of(feed)
        if early and kept and all(pin.runs_on for pin in site.pins_of(kept[-1])):
            until = min(feed.end, site.frozen)
            kept[-1] = stretched(kept[-1], kept[-1].start, until)
            kept += [stretched(feed, until, feed.end)] if feed.end > until + NOTHING else []
        else:
            kept.append(feed)
    return kept


def pinned_transfers(stage: Stage, transfers: Sequence[Step]) -> list[Step]:
    present = {pin for step in transfers for pin in stage.site.pins_of(step)}
    missing = [pin for pin in stage.pins if pin.kind is Kind.TRANSFER and pin not in present]
    return [*transfers, *(as_step(stage, [pin]) for pin in missing)]


def pinned_unloadings(stage: Stage, unloadings: Sequence[Step]) -> list[Step]:
    """A parcel keeps free pieces only for what its pins leave aboard."""
    site, steps = stage.site, list(unloadings)
    for parcel in sorted({pin.source for pin in stage.pins if pin.kind is Kind.UNLOADING}):
        pins = [pin for pin in stage.pins if pin.kind is Kind.UNLOADING and pin.source == parcel]
        pieces = [step for step in steps if step.sources == (parcel,)]
        steps = [step for step in steps if step.sources != (parcel,)]
        pinned = [next(filter(pin.is_met_by, pieces), as_step(stage, [pin])) for pin in pins]
        free = [piece for piece in pieces if not site.pins_of(piece)]
        left = stage.aboard[parcel] - sum(pin.amount or 0.0 for pin in pins)
        if left <= 10 * NOTHING:
            free = []
        elif not free and not any(pin.runs_on or pin.amount is None for pin in pins):
            start = pinned[-1].end
            end = start + site.parcels[parcel].shortest * left / site.parcels[parcel].amount
            free = [pinned[-1]._replace(start=start, end=end, amounts=(left,))]
        steps += pinned + free[: max(0, stage.pieces[parcel] - len(pinned))]
    return steps


def as_step(stage: Stage, legs: Sequence[Pin]) -> Step:
    first, end = legs[0], max(leg.end for leg in legs)
    guess = stage.site.feed_pace / len(legs)
    rates = (guess if leg.amount is None else leg.amount / (leg.end - leg.start) for leg in legs)
    amounts = tuple(rate * (end - first.start) for rate in rates)
    return Step(first.kind, tuple(leg.source for leg in legs), first.target, first.start, end, amounts)
