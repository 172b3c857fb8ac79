"""What outages and pins leave possible in each period. An outage takes every period that it touches."""

from collections.abc import Iterable

from ullage.solving.schedules.desk import outage_times
from ullage.solving.schedules.periods import periods_touched
from ullage.solving.study import Inputs
from ullage.studies.cascade.data import CascadeStudy
from ullage.studies.cascade.drawing import Drawing, Stream


class Availability:
    """Each answer is a set of periods, counted from 0."""

    def __init__(self, inputs: Inputs[CascadeStudy], drawing: Drawing) -> None:
        self._plant, self._drawing = inputs.plant, drawing
        horizon = inputs.study.periods
        self._out = {
            id: {period for start, end in spells for period in periods_touched(start, min(end, horizon))}
            for id, spells in outage_times(inputs).items()
        }

    def blocked(self, position: int, stream: Stream) -> set[int]:
        """When the unit at this place in the row cannot run the stream."""
        unit, routes = self._drawing.units[position].id, self._plant.routes
        ways = [routes[stream.tanks[position].id, unit], routes[unit, stream.tanks[position + 1].id]]
        return self._any_of(id for way in ways for id in (way.source, way.target, *way.line_ids))

    def unsupplied(self, stream: Stream) -> set[int]:
        """When nothing arrives."""
        ways = (self._plant.routes.get((supply.id, stream.tanks[0].id)) for supply in self._plant.supplies)
        return self._all_of([self._any_of([way.source, *way.line_ids]) for way in ways if way])

    def unreceived(self, stream: Stream) -> set[int]:
        """When whatever arrives is spilt."""
        return self._any_of([stream.tanks[0].id])

    def unlifted(self, stream: Stream) -> set[int]:
        """When a lifting is lost whole."""
        ways = (self._plant.routes.get((stream.tanks[-1].id, outlet.id)) for outlet in self._plant.outlets)
        return self._all_of([self._any_of([way.source, way.target, *way.line_ids]) for way in ways if way])

    def _any_of(self, ids: Iterable[str]) -> set[int]:
        return {period for id in ids for period in self._out.get(id, ())}

    @staticmethod
    def _all_of(times: list[set[int]]) -> set[int]:
        return set.intersection(*times) if times else set()
