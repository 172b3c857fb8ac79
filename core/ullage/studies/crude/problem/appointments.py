"""The study's pins and outages in the site's numbers and units."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ullage.studies.crude.drawing import Drawing
from ullage.studies.crude.problem.site import Ends, Kind, Limits, Pin, Site

_ROUNDING = 1e-7


def with_pins_and_outages(site: Site, drawing: Drawing) -> Site:
    if not drawing.outages and not drawing.study.pins:
        return site
    amount_unit, time_unit, _ = site.scale
    numbered: dict[tuple[str | None, str | None], list[Ends]] = {}
    outages = {}
    for ends, source, target in site.all_ends():
        numbered.setdefault((source, target), []).append(ends)
        times = [
            (out, back) for part, out, back in drawing.outages_on(source, target) if part not in drawing.cdus
        ]
        if times:
            outages[ends] = tuple(sorted(Limits(out / time_unit, back / time_unit) for out, back in times))
    # A feed must end exactly where the next begins, though the figures may have been rounded.
    moments = [edge for cdu in site.cdus for edge in cdu.span]

    def snapped(time: float) -> float:
        moments.append(next((known for known in moments if abs(known - time) < _ROUNDING), time))
        return moments[-1]

    pins = []
    for pin in drawing.pins:
        start, end = snapped(pin.start / time_unit), snapped(pin.end / time_unit)
        amount = None if pin.amount is None else pin.amount / amount_unit
        for kind, number, into in numbered.get((pin.subject, pin.resource), ()):
            if kind is not Kind.FEED or not site.cdus[into].span.excess((start + end) / 2):
                pins.append(Pin(kind, number, into, start, max(end, start + _ROUNDING), amount, pin.runs_on))
    pieces = sorted(
        (piece for pin in pins for piece in _pieces(pin, pins)), key=lambda pin: (pin.start, pin[:3])
    )
    return replace(site, outages=outages, pins=tuple(pieces), frozen=snapped(site.frozen))


def _pieces(pin: Pin, pins: Sequence[Pin]) -> list[Pin]:
    """The tanks of one step feed for the same time, so a feed is cut where another joins it or leaves."""
    beside = [each for each in pins if pin.kind is each.kind is Kind.FEED and each.target == pin.target]
    changes = {each.start for each in beside} | {each.end for each in beside if not each.runs_on}
    times = [pin.start, *sorted(time for time in changes if pin.start < time < pin.end), pin.end]
    return [
        pin._replace(
            start=start,
            end=end,
            amount=pin.amount and pin.amount * (end - start) / (pin.end - pin.start),
            runs_on=pin.runs_on and end == pin.end,
            continues=start > pin.start,
        )
        for start, end in pairwise(times)
    ]
