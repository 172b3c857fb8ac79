"""The study's pins and outages in the site's numbers and units."""

from dataclasses import replace
from itertools import pairwise

from ullage.errors import UllageError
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

    pins = set()
    for pin in drawing.study.pins:
        start, end = snapped(pin.start / time_unit), snapped(pin.end / time_unit)
        amount = None if pin.amount is None else pin.amount / amount_unit
        for kind, number, into in numbered.get((pin.subject, pin.resource), ()):
            if kind is not Kind.FEED or not site.cdus[into].span.excess((start + end) / 2):
                pins.add(Pin(kind, number, into, start, end, amount, pin.runs_on))
    site = replace(site, outages=outages, pins=tuple(sorted(pins, key=lambda pin: (pin.start, pin[:3]))))
    _refuse_staggered_feeds(site)
    return site


def _refuse_staggered_feeds(site: Site) -> None:
    for number, cdu in enumerate(site.cdus):
        for one, other in pairwise(
            pin for pin in site.pins if pin.kind is Kind.FEED and pin.target == number
        ):
            if other.start < one.end and (one.start, one.end) != (other.start, other.end):
                raise UllageError(
                    f"Feeds that are pinned together on {cdu.name} must start and end together. "
                    "Split them where one of them starts or ends."
                )
