"""Reads the row of units and each stream's tanks from the drawing, or says where it is no cascade."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.modes import Mode
from ullage.plant.problems import Problem
from ullage.plant.record import Named
from ullage.plant.routes import Route
from ullage.plant.tank import Tank
from ullage.solving.phrases import listed
from ullage.solving.schedules.fixed_rates import Transfer
from ullage.solving.study import Inputs
from ullage.studies.cascade.data import CascadeStudy


@dataclass(frozen=True)
class Stream:
    """One product line: a mode in each unit, and a tank before and after each."""

    tanks: tuple[Tank, ...]
    modes: tuple[Mode, ...]


def named(rows: Sequence[Named], word: str = "and") -> str:
    return listed((row.name for row in rows), word=word)


def _fault(message: str, *rows: Named) -> Problem:
    return Problem(message, tuple(row.id for row in rows))


def flow(amounts: dict[str, float], tank: Tank) -> float:
    """How much of a mode's feed or output is this tank's material."""
    return amounts.get(tank.material or "", 0.0)


class Drawing:
    """Read in three steps, each only if the one before found no fault: the row, the tanks, the modes."""

    def __init__(self, inputs: Inputs[CascadeStudy]) -> None:
        self._inputs = inputs
        plant, chosen = inputs.plant, inputs.study.units
        self._drawn = [unit for unit in plant.continuous_units if not chosen or unit.id in chosen]
        self.before = {
            unit.id: [tank for tank in plant.tanks if (tank.id, unit.id) in plant.routes]
            for unit in self._drawn
        }
        self.after = {
            unit.id: [tank for tank in plant.tanks if (unit.id, tank.id) in plant.routes]
            for unit in self._drawn
        }
        self._feeds: dict[str, list[ContinuousUnit]] = defaultdict(list)
        self._filled_by: dict[str, list[ContinuousUnit]] = defaultdict(list)
        for unit in self._drawn:
            for tank in self.before[unit.id]:
                self._feeds[tank.id].append(unit)
            for tank in self.after[unit.id]:
                self._filled_by[tank.id].append(unit)
        self.tanks = [tank for tank in plant.tanks if tank.id in self._feeds or tank.id in self._filled_by]
        self.units: list[ContinuousUnit] = []
        """From first to last; empty until they stand in one row."""
        self._steps: dict[str, tuple[Mode, Tank]] = {}
        self.faults = (
            list(self._line_faults())
            or list(self._line_up())
            or list(self._tank_faults())
            or list(self._follow_modes())
        )
        self.streams = [] if self.faults else list(map(self._stream, self.before[self.units[0].id]))

    def transfers(self, position: int, stream: Stream) -> tuple[Transfer, Transfer]:
        """The feed and the output of the unit at this place in the row."""
        routes, unit, mode = self._inputs.plant.routes, self.units[position].id, stream.modes[position]
        source, target = stream.tanks[position : position + 2]
        return (routes[source.id, unit], flow(mode.consumes, source)), (
            routes[unit, target.id],
            flow(mode.produces, target),
        )

    def inlets(self, tank: Tank) -> list[Route]:
        plant = self._inputs.plant
        return [route for supply in plant.supplies if (route := plant.routes.get((supply.id, tank.id)))]

    def outlets(self, tank: Tank) -> list[Route]:
        plant = self._inputs.plant
        return [route for outlet in plant.outlets if (route := plant.routes.get((tank.id, outlet.id)))]

    def _line_faults(self) -> Iterator[Problem]:
        routes = self._inputs.plant.routes
        if not self._drawn:
            yield Problem("There is no unit to schedule. Draw one, with tanks before and after it.")
        for unit in self._drawn:
            if not self.before[unit.id]:
                yield _fault(
                    f"No tank feeds {unit.name}. Draw a line to it from a tank of each stream.", unit
                )
            if not self.after[unit.id]:
                yield _fault(
                    f"{unit.name} fills no tank. Draw a line from it to a tank of each stream.", unit
                )
        for group in (self._drawn, self.tanks):
            members: dict[str, Named] = {row.id: row for row in group}
            between = "tanks" if group is self._drawn else "a unit"
            for route in routes.values():
                if route.source in members and route.target in members:
                    yield Problem(
                        f"{members[route.source].name} runs straight into {members[route.target].name}, "
                        f"but a cascade has {between} between them. Delete the line.",
                        (*route.line_ids, route.source, route.target),
                    )
        for tank in self.tanks:
            for verb, units in (("feeds", self._feeds[tank.id]), ("is filled by", self._filled_by[tank.id])):
                if len(units) > 1:
                    message = f"{tank.name} {verb} {named(units)}, but the units must stand in one row."
                    yield _fault(f"{message} Keep only one of these lines.", tank, *units)

    def _line_up(self) -> Iterator[Problem]:
        following = {unit.id: self._across(self.after[unit.id], self._feeds) for unit in self._drawn}
        preceding = {unit.id: self._across(self.before[unit.id], self._filled_by) for unit in self._drawn}
        forks = [
            _fault(
                f"The tanks {side} {unit.name} {verb} {named(others[unit.id])}, but every stream must pass "
                "through the same units in the same order. Redraw them to meet one unit.",
                unit,
                *others[unit.id],
            )
            for unit in self._drawn
            for side, verb, others in (("after", "feed", following), ("before", "are filled by", preceding))
            if len(others[unit.id]) > 1
        ]
        heads = [unit for unit in self._drawn if not preceding[unit.id]]
        if forks:
            yield from forks
        elif len(heads) > 1:
            yield _fault(
                f"{named(heads)} each start a row of their own. Join the rows through tanks, or choose the "
                "units of one row in the study's settings.",
                *heads,
            )
        else:
            row = heads
            while row and following[row[-1].id]:
                row += following[row[-1].id]
            if loop := [unit for unit in self._drawn if unit not in row]:
                message = (
                    f"The streams run in a circle through {named(loop)}. Delete the lines that lead back."
                )
                yield _fault(message, *loop)
            else:
                self.units = row

    @staticmethod
    def _across(tanks: list[Tank], units_of: dict[str, list[ContinuousUnit]]) -> list[ContinuousUnit]:
        return list({unit.id: unit for tank in tanks for unit in units_of[tank.id]}.values())

    def _tank_faults(self) -> Iterator[Problem]:
        for unit, following in pairwise(self.units):
            for tank in self.after[unit.id]:
                if not self._feeds[tank.id]:
                    message = f"{tank.name} is filled by {unit.name} but has no line to {following.name}."
                    yield _fault(f"{message} Draw one.", tank, following)
            for tank in self.before[following.id]:
                if not self._filled_by[tank.id]:
                    message = f"{tank.name} feeds {following.name} but has no line from {unit.name}."
                    yield _fault(f"{message} Draw one.", tank, unit)
        for tank in self.tanks:
            if tank.material is None:
                yield _fault(f"{tank.name} has no material. Choose the stream that it is kept for.", tank)
        first = self.units[0]
        stages = [(f"before {first.name}", self.before[first.id])]
        for where, tanks in stages + [(f"after {unit.name}", self.after[unit.id]) for unit in self.units]:
            for material in dict.fromkeys(tank.material for tank in tanks if tank.material):
                if len(twins := [tank for tank in tanks if tank.material == material]) > 1:
                    yield _fault(
                        f"{named(twins)} each hold {self._inputs.name(material)} {where}, but a stream has "
                        "one tank there. Draw them as one, or change a material.",
                        *twins,
                    )

    def _follow_modes(self) -> Iterator[Problem]:
        for unit in self.units:
            modes = [mode for mode in self._inputs.plant.modes if mode.unit == unit.id and mode.consumes]
            faults = [fault for mode in modes for fault in self._mode_faults(unit, mode)]
            yield from faults or self._pair_tanks(unit, modes)

    def _mode_faults(self, unit: ContinuousUnit, mode: Mode) -> Iterator[Problem]:
        """Materials with no tank beside the stream's own, such as solvent or extract, are left out."""
        subject = f"Mode {mode.name} of {unit.name}"
        for verb, amounts, tanks, remedy in (
            ("consumes", mode.consumes, self.before[unit.id], f"to {unit.name} from"),
            ("produces", mode.produces, self.after[unit.id], f"from {unit.name} to"),
        ):
            used = [tank for tank in tanks if flow(amounts, tank)]
            materials = " or ".join(self._inputs.name(id) for id, amount in amounts.items() if amount)
            if not materials:
                yield _fault(
                    f"{subject} {verb} nothing. Give it a feed rate and a yield above 0.", mode, unit
                )
                return
            if not used:
                message = f"{subject} {verb} {materials}, which has no tank there."
                yield _fault(f"{message} Draw a line {remedy} a tank of it.", unit, mode)
            elif len(used) > 1:
                message = f"{subject} uses {named(used)} at once, but a blocked-out unit runs one stream."
                yield _fault(f"{message} Keep one material in what it {verb}.", mode, unit, *used)

    def _pair_tanks(self, unit: ContinuousUnit, modes: list[Mode]) -> Iterator[Problem]:
        faults: dict[str | None, Problem] = {}
        for tanks, side in ((self.before[unit.id], "consumes"), (self.after[unit.id], "produces")):
            for tank in tanks:
                material = self._inputs.name(tank.material or "")
                found = [mode for mode in modes if flow(getattr(mode, side), tank)]
                if not found:
                    message = f"{unit.name} has no mode that {side} {material}, which {tank.name} holds."
                    remedy = "Give it a feed rate and a yield for that stream, or delete the line."
                    faults.setdefault(tank.material, _fault(f"{message} {remedy}", unit, tank))
                elif len(found) > 1:
                    message = f"{unit.name} {side} {material} in the modes {named(found)}."
                    faults.setdefault(
                        tank.material, _fault(f"{message} Keep one for each stream.", *found, unit)
                    )
                elif side == "consumes":
                    target = next(each for each in self.after[unit.id] if flow(found[0].produces, each))
                    self._steps[tank.id] = (found[0], target)
        yield from faults.values()

    def _stream(self, first: Tank) -> Stream:
        tanks, modes = [first], []
        for _ in self.units:
            mode, tank = self._steps[tanks[-1].id]
            modes.append(mode)
            tanks.append(tank)
        return Stream(tuple(tanks), tuple(modes))
