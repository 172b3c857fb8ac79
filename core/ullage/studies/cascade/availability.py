"""What limits, outages and pins leave possible in each period. An outage takes every period that it touches."""

from collections.abc import Iterator
from dataclasses import dataclass

from ullage.plant.routes import Route
from ullage.solving.schedules.desk import outage_times
from ullage.solving.schedules.fixed_rates import (
    Hindrance,
    carry,
    line_hindrances,
    lines_to_blame,
    out_by_period,
    unit_hindrances,
)
from ullage.solving.schedules.periods import runs_in
from ullage.solving.schedules.rationing import rationed
from ullage.solving.study import Inputs
from ullage.studies.cascade.data import CascadeStudy
from ullage.studies.cascade.drawing import Drawing, Stream


@dataclass(frozen=True)
class EndFlow:
    """An arrival or a lifting, in each of some periods. What its tank and lines do not let pass is lost."""

    stream: int
    periods: range
    routes: tuple[Route, ...]
    """From the supplies or to the outlets that are in service, if the tank is."""
    out: frozenset[str]
    wanted: float
    passing: float
    price: float


class Availability:
    """Periods count from 0."""

    def __init__(self, inputs: Inputs[CascadeStudy], drawing: Drawing) -> None:
        self._inputs, self._drawing = inputs, drawing
        outages = outage_times(inputs)
        self._out = out_by_period(outages, outages, inputs.study.periods)
        self._spells = [each for each in runs_in(self._out) if each[0]]

    def hindrances(self, position: int, stream: Stream) -> list[Hindrance]:
        """The limits that keep the unit at this place in the row from ever running the stream."""
        transfers = self._drawing.transfers(position, stream)
        return [
            *unit_hindrances(self._inputs, self._drawing.units[position], transfers[0][1]),
            *line_hindrances(self._inputs, carry(transfers)),
        ]

    def blocked(self, position: int, stream: Stream) -> set[int]:
        """When it cannot run the stream."""
        if self.hindrances(position, stream):
            return set(range(self._inputs.study.periods))
        transfers = self._drawing.transfers(position, stream)
        ends = {id for route, _ in transfers for id in (route.source, route.target)}
        return {
            period
            for out, start, end in self._spells
            if out & ends or lines_to_blame(transfers, out)
            for period in range(start, end)
        }

    def arrivals(self) -> Iterator[EndFlow]:
        study, streams = self._inputs.study, self._drawing.streams
        amounts = [[0.0] * study.periods for _ in streams]
        for own, stream in zip(amounts, streams, strict=True):
            for row in study.arrivals:
                for period in (
                    range(study.periods)[row.first_period - 1 : row.last_period]
                    if row.stream == stream.tanks[0].material
                    else ()
                ):
                    own[period] += row.rate
        return self._through_lines(amounts, inward=True)

    def liftings(self) -> Iterator[EndFlow]:
        study, streams = self._inputs.study, self._drawing.streams
        amounts = [[0.0] * study.periods for _ in streams]
        for own, stream in zip(amounts, streams, strict=True):
            for row in study.liftings:
                if row.stream == stream.tanks[-1].material and row.period <= study.periods:
                    own[row.period - 1] += row.amount
        return self._through_lines(amounts, inward=False)

    def _through_lines(self, amounts: list[list[float]], inward: bool) -> Iterator[EndFlow]:
        """Where streams share a line that is too narrow, the one whose loss costs most goes first."""
        tanks = [stream.tanks[0 if inward else -1] for stream in self._drawing.streams]
        costs = {
            row.stream: row.spill_cost if inward else row.shortfall_cost
            for row in self._inputs.study.stream_costs
        }
        prices = [costs.get(tank.material, 0.0) for tank in tanks]
        drawn = [self._drawing.inlets(tank) if inward else self._drawing.outlets(tank) for tank in tanks]
        for (out, *rates), start, end in runs_in(zip(self._out, *amounts, strict=True)):
            due = [each for each, rate in enumerate(rates) if rate]
            if inward:
                # What no supply can send does not arrive, and so is no loss.
                due = [
                    each for each in due if any(r.source not in out and r.open_ways(out) for r in drawn[each])
                ]
            due.sort(key=lambda each: (-prices[each], -rates[each], tanks[each].id))
            routes = [tuple(r for r in drawn[each] if out.isdisjoint((r.source, r.target))) for each in due]
            demands = (
                (tuple(way for route in own for way in route.open_ways(out)), rates[each])
                for each, own in zip(due, routes, strict=True)
            )
            for each, own, passing in zip(due, routes, rationed(tuple(demands), inward=inward), strict=True):
                yield EndFlow(each, range(start, end), own, out, rates[each], passing, prices[each])
