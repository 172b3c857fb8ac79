"""The curves under the Gantt chart: stocks by crude, and each CDU's feed against its limits."""

from collections.abc import Iterator, Sequence

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.materials import Property
from ullage.plant.tank import Tank
from ullage.solving.reports.charts import Limit, Mark, Series, Track, staircase
from ullage.studies.crude.drawing import Drawing
from ullage.studies.crude.replay import CrudeVerdict
from ullage.studies.crude.replay.simulation import Feed, blended


def tracks(drawing: Drawing, verdict: CrudeVerdict) -> Iterator[Track]:
    for tank in sorted(drawing.tanks.values(), key=lambda tank: bool(drawing.cdus_of(tank.id))):
        yield _level(drawing, tank, verdict)
    for cdu in drawing.cdus.values():
        for quality in drawing.specified:
            yield _quality(drawing, cdu, quality, verdict)
    for cdu in drawing.cdus.values():
        yield _rate(drawing, cdu, verdict.simulation.feeds[cdu.id])


def _level(drawing: Drawing, tank: Tank, verdict: CrudeVerdict) -> Track:
    stocks = verdict.simulation.stocks[tank.id]
    times = [time for time, _ in stocks]
    amounts = {crude.id: [content.get(crude.id, 0.0) for _, content in stocks] for crude in drawing.crudes}
    series = [
        Series(crude.name, times, amounts[crude.id], "area", crude.id)
        for crude in drawing.crudes
        if max(map(abs, amounts[crude.id])) > verdict.simulation.drop
    ]
    marks = [
        Mark(
            each.time,
            next((sum(c.values()) for t, c in stocks if t >= each.time), 0.0),
            each.message,
            "violation",
        )
        for each in verdict.violations
        if each.about == (tank.id,) and each.time is not None
    ]
    return Track(
        title=tank.name,
        unit="{amount}",
        series=series or [Series("Empty", times, [0.0] * len(times), "area", "neutral")],
        limits=[Limit("Capacity", [tank.capacity]), Limit("Min level", [tank.min_level])],
        marks=marks,
        group="Tank levels",
        equipment=tank.id,
        is_level=True,
    )


def _times(feeds: Sequence[Feed]) -> list[float]:
    return [time for feed in feeds for time in (feed.start, feed.end)]


def _quality(drawing: Drawing, cdu: ContinuousUnit, quality: Property, verdict: CrudeVerdict) -> Track:
    feeds = verdict.simulation.feeds[cdu.id]
    values = [blended(quality, feed.rates, drawing.crudes) for feed in feeds]
    lows, highs, marks = [], [], []
    for feed, value in zip(feeds, values, strict=True):
        tanks = [drawing.tanks[each.source] for each in feed.transfers if each.source in drawing.tanks]
        # The limits of tanks that feed together hold for each, not for their mixture.
        owners: list[Tank | ContinuousUnit] = [cdu, *tanks] if len(tanks) == 1 else [cdu]
        lows.append(
            max((o.min_quality[quality.id] for o in owners if quality.id in o.min_quality), default=None)
        )
        highs.append(
            min((o.max_quality[quality.id] for o in owners if quality.id in o.max_quality), default=None)
        )
        concerned = {(id, quality.id) for id in (cdu.id, *(tank.id for tank in tanks))}
        marks += [
            Mark((feed.start + feed.end) / 2, value, each.message, "violation")
            for each in verdict.violations
            if value is not None and each.about in concerned and feed.start <= (each.time or 0.0) < feed.end
        ]
    return Track(
        title=f"{cdu.name} {quality.name}",
        unit=quality.unit,
        series=[Series(quality.name, _times(feeds), staircase(values))],
        limits=[
            Limit(name, staircase(limits), _times(feeds))
            for name, limits in (("Max", highs), ("Min", lows))
            if any(limit is not None for limit in limits)
        ],
        marks=marks,
        group="Feed quality",
        equipment=cdu.id,
    )


def _rate(drawing: Drawing, cdu: ContinuousUnit, feeds: Sequence[Feed]) -> Track:
    series = [
        Series(crude.name, _times(feeds), staircase(rates), "area", crude.id)
        for crude in drawing.crudes
        if any(rates := [feed.rates.get(crude.id, 0.0) for feed in feeds])
    ]
    return Track(
        title=f"{cdu.name} feed", unit="{amount}/{time}", series=series, group="Feed rates", equipment=cdu.id
    )
