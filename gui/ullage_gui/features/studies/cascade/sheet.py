"""Every number of a stream, gathered from the tanks, modes and tables that hold it, in the order of flow."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

from ullage.errors import UllageError
from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.modes import Mode
from ullage.plant.tank import Tank
from ullage.project import editing
from ullage.project.model import Project, TableAddress
from ullage.solving.study import Inputs
from ullage.studies.cascade.data import Arrival, CascadeStudy, StreamCost
from ullage.studies.cascade.drawing import Drawing, flow

_RATE, _PRICE = "{amount}/{time}", "{money}/{amount}"


@dataclass(frozen=True)
class Cell:
    """`value` is a number, None if it is yet to be entered, or a word where no one number applies."""

    value: float | str | None
    about: str
    write: Callable[[float], Project] | None = None


@dataclass(frozen=True)
class Heading:
    stage: int
    place: str
    title: str
    unit: str


class Sheet:
    """It needs only the row of units and the tanks' materials, since it is where the modes are entered."""

    def __init__(self, project: Project, study_id: str) -> None:
        self._project = project
        inputs = cast(Inputs[CascadeStudy], project.inputs(project.study(study_id)))
        self._study, self.drawing = inputs.study, Drawing(inputs)
        first = self.drawing.before[self.drawing.units[0].id] if self.drawing.units else []
        self.streams = [tank.material for tank in first if tank.material]
        self.columns = [dict(self._cells(tank)) for tank in first if tank.material]
        longest = max(self.columns, key=len, default={})
        self.headings = list(longest)

    def cell(self, row: int, column: int) -> Cell | None:
        """None beyond the point at which the stream lacks a tank."""
        return self.columns[column].get(self.headings[row])

    def _cells(self, tank: Tank) -> Iterator[tuple[Heading, Cell]]:
        units = self.drawing.units
        yield Heading(0, "Feed tank", "Arrival rate", _RATE), self._arrival(tank)
        yield Heading(0, "Feed tank", "Spill cost", _PRICE), self._cost(tank, "spill_cost")
        yield from self._tank_cells(0, "Feed tank", tank)
        for position, unit in enumerate(units):
            modes = (mode for mode in self._project.plant.modes if mode.unit == unit.id)
            mode = next((mode for mode in modes if tank.material in mode.consumes), None)
            after = self.drawing.after[unit.id]
            targets = [each for each in after if mode and each.material in mode.produces]
            targets += [each for each in after if each.material == tank.material]
            if not targets:
                return
            yield from self._unit_cells(2 * position + 1, unit, mode, tank, targets[0])
            tank = targets[0]
            place = "Product tank" if unit is units[-1] else f"Tank after {unit.name}"
            yield from self._tank_cells(2 * position + 2, place, tank)
        yield (
            Heading(2 * len(units), "Product tank", "Shortfall cost", _PRICE),
            self._cost(tank, "shortfall_cost"),
        )

    def _set(self, id: str, **fields: Any) -> Project:
        return editing.set_fields(self._project, {id: fields})

    def _tank_cells(self, stage: int, place: str, tank: Tank) -> Iterator[tuple[Heading, Cell]]:
        opening = Cell(
            tank.opening_level, tank.id, lambda value: self._set(tank.id, content={tank.material: value})
        )
        capacity = Cell(tank.capacity, tank.id, lambda value: self._set(tank.id, capacity=value))
        yield Heading(stage, place, "Opening stock", "{amount}"), opening
        yield Heading(stage, place, "Capacity", "{amount}"), capacity

    def _unit_cells(
        self, stage: int, unit: ContinuousUnit, mode: Mode | None, source: Tank, target: Tank
    ) -> Iterator[tuple[Heading, Cell]]:
        feed = flow(mode.consumes, source) if mode else 0.0
        percent = _tidy(100 * flow(mode.produces, target) / feed) if mode and feed else 0.0

        def write(feed: float, percent: float) -> Project:
            if feed <= 0 or percent <= 0:
                raise UllageError(f"{unit.name} needs a feed rate above 0, and then a yield above 0.")
            consumes, produces = {source.material: feed}, {target.material: _tidy(feed * percent / 100)}
            if mode:
                return self._set(
                    mode.id, consumes=mode.consumes | consumes, produces=mode.produces | produces
                )
            taken = {other.name for other in self._project.plant.modes if other.unit == unit.id}
            name = editing.free_name(self._project.name(source.material or ""), taken, numbered=False)
            new = editing.revised(Mode(name=name, unit=unit.id), consumes=consumes, produces=produces)
            return editing.add_rows(self._project, TableAddress("modes"), [new])

        rate = Cell(feed or None, unit.id, lambda value: write(value, percent or 100))
        yield Heading(stage, unit.name, "Feed rate", _RATE), rate
        yield Heading(stage, unit.name, "Yield", "%"), Cell(percent or None, unit.id, partial(write, feed))

    def _arrival(self, tank: Tank) -> Cell:
        rows = [row for row in self._study.arrivals if row.stream == tank.material]
        if len(rows) > 1 or any(row.first_period > 1 or row.last_period for row in rows):
            return Cell("varies", tank.id)
        return self._table_cell("arrivals", rows[0] if rows else Arrival(stream=tank.material), "rate", tank)

    def _cost(self, tank: Tank, name: str) -> Cell:
        rows = (row for row in self._study.stream_costs if row.stream == tank.material)
        return self._table_cell("stream_costs", next(rows, StreamCost(stream=tank.material)), name, tank)

    def _table_cell(self, table: str, row: Arrival | StreamCost, name: str, tank: Tank) -> Cell:
        """The row joins the study when the cell is first written."""

        def write(value: float) -> Project:
            if row.id in self._study.rows:
                return self._set(row.id, **{name: value})
            address = TableAddress(table, self._study.id)
            return editing.add_rows(self._project, address, [editing.revised(row, **{name: value})])

        return Cell(getattr(row, name), tank.id, write)


def _tidy(value: float) -> float:
    """Twelve digits keep 99% of 546 from reading as 540.5400000000001."""
    return float(f"{value:.12g}")
