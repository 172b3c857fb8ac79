"""The replay's lines: what they carry in each period, what that costs, and which of their limits it breaks."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ullage.plant.modes import Mode
from ullage.plant.routes import Route
from ullage.solving.phrases import listed
from ullage.solving.schedules.desk import outage_times
from ullage.solving.schedules.fixed_rates import (
    Transfer,
    as_one_route,
    carry,
    is_scarce,
    line_hindrances,
    out_by_period,
    sharing_lines,
)
from ullage.solving.schedules.periods import runs_in
from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Violation
from ullage.studies.modes.data import ModesStudy

Movement = tuple[tuple[Route, ...], float]
"""A rate to or from some tanks that work as one, with the route of each."""


def when(first: int, last: int) -> str:
    """Periods that count from 0, as the user counts them."""
    return f"in period {first + 1}" if first == last else f"in periods {first + 1} to {last + 1}"


class Piping:
    def __init__(
        self,
        inputs: Inputs[ModesStudy],
        running: Mapping[str, Sequence[Mode | None]],
        movements: Mapping[str, Sequence[Movement]],
    ) -> None:
        self._inputs, self._outages = inputs, outage_times(inputs)
        self._modes = {mode.id: mode for mode in inputs.plant.modes}
        self._transfers = {
            id: tuple(transfer for each in movements.get(id, ()) for transfer in self._shared_out(*each))
            for id in self._modes
        }
        self.violations: list[Violation] = []
        self.cost = 0.0
        self.carried: dict[str, float] = defaultdict(float)
        """Over the horizon, by line."""
        self.lines_used: dict[tuple[str, int], tuple[str, ...]] = {}
        """By unit and time."""
        of_unit: dict[str, list[Transfer]] = {unit: [] for unit in running}
        for id, mode in self._modes.items():
            of_unit.get(mode.unit or "", []).extend(self._transfers[id])
        for units in sharing_lines(of_unit):
            lines = {id for unit in units for route, _ in of_unit[unit] for id in route.line_ids}
            outs = out_by_period(self._outages, lines, inputs.study.periods)
            rows = ([mode and mode.id for mode in running[unit]] for unit in units)
            for (out, *modes), start, end in runs_in(zip(outs, *rows, strict=True)):
                self._run([self._modes[id] for id in modes if id and self._transfers[id]], out, start, end)

    def _shared_out(self, routes: tuple[Route, ...], rate: float) -> list[Transfer]:
        """Tanks that work as one take equal shares, unless their lines give a reason not to."""
        lines = (line for route in routes for line in route.lines)
        if any(is_scarce(line) or line.min_rate or line.cost or line.id in self._outages for line in lines):
            return [(as_one_route(routes), rate)]
        return [(route, rate / len(routes)) for route in routes]

    def _run(self, modes: list[Mode], out: frozenset[str], start: int, end: int) -> None:
        name, span = self._inputs.name, when(start, end - 1)
        owners = [mode for mode in modes for _ in self._transfers[mode.id]]
        transfers = tuple(transfer for mode in modes for transfer in self._transfers[mode.id])
        loads = carry(transfers, out)
        self.cost += loads.cost * (end - start)
        used: dict[str, tuple[str, ...]] = defaultdict(tuple)
        for mode, share in zip(owners, loads.shares, strict=True):
            for way, rate in share.items():
                used[mode.unit or ""] += way.line_ids
                for id in way.line_ids:
                    self.carried[id] += rate * (end - start)
        self.lines_used |= {(unit, time): ids for unit, ids in used.items() for time in range(start, end)}
        for flow in loads.cut_off:
            mode, route = owners[flow], transfers[flow][0]
            closed = [id for id in route.line_ids if id in out]
            verb = "is" if len(closed) == 1 else "are"
            message = f"{name(mode.unit or '')} runs {mode.name} {span}, while {listed(map(name, closed))} {verb} out."
            self.violations.append(Violation(message, (mode.unit or "", *closed), start))
        for hindrance in line_hindrances(self._inputs, loads):
            users = {
                mode.unit or "": f"{name(mode.unit or '')} runs {mode.name}"
                for mode, share in zip(owners, loads.shares, strict=True)
                if any(hindrance.about in way.line_ids for way in share)
            }
            message = f"{listed(users.values())} {span}, but {hindrance.words}."
            self.violations.append(Violation(message, (*users, hindrance.about), start))
