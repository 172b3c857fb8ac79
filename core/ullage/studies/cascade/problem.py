"""The cascade as arrays, in terms of how many periods each unit has run each stream so far.

These counts fix every level between two units. They fix the two ends too, once it is known what was lost
there, and both ends obey one law: `lost = max(lost, due - rate * count)`.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from ullage.plant.tank import Tank
from ullage.solving.kernels.arrays import Flags, Floats, Ints
from ullage.solving.schedules.periods import ModeRun, pinned_periods, runs_in
from ullage.solving.study import Inputs
from ullage.studies.cascade.availability import Availability
from ullage.studies.cascade.data import ROUNDING, CascadePlan, CascadeStudy
from ullage.studies.cascade.drawing import Drawing, flow

SPILL, SHORTFALL = 0, 1
"""The two ends of the cascade."""
NO_STREAM = -1
FLOOR, CEILING, HELPFUL_DUE = range(3)
FILLED, DRAWN = 0, 1
LARGEST_MODEL = 30_000
"""In units × streams × periods. Beyond it, a CP-SAT model takes too long to build and too much memory."""


class Cascade(NamedTuple):
    """What the kernels read. A time axis runs over the periods done, from 0 to the horizon.

    A *duty* is work that a unit must do in time to avoid a loss. Duty 0 is the first unit's, to prevent
    spills. Duty `1 + unit` is that unit's part in the liftings, in amounts of finished product and net of
    all the opening stock downstream of it. So the ends have the first duty and the last.
    """

    min_run: int
    running: Ints  # [unit] at time 0, or NO_STREAM
    changeover_cost: Floats  # [unit]
    certain_cost: float  # of what outages and narrow lines spill or leave unlifted in any plan
    allowed: Flags  # [unit, period, stream]; the extra column, NO_STREAM, is to stand idle
    stop_at: Ints  # [unit, time]: the unit's next idle period, or the horizon. Either cuts a run
    working: Ints  # [unit, time]: the periods so far in which it was not idle
    most_drawn: Ints  # [unit, stream, its count]: the next unit's highest count, or the tank runs dry
    most_filled: Ints  # [unit, stream, the next unit's count]: its highest count, or the tank overflows
    rate: Floats  # [duty, stream]: done in one period
    price: Floats  # [duty, stream]: of each unit lost
    due: Floats  # [duty, stream, time]: to be done by then to lose nothing
    final_due: (
        Floats  # [duty, stream]: what is done and lost by the horizon in any plan, closing stocks included
    )
    next_date: Ints  # [duty, time]: the first later time at which the duty is pressing, or past the horizon
    limit: Floats  # [end, stream, time]: done and lost together stay within this, for stock or for ullage
    has_closing: bool  # whether any tank limits its closing stock; if not, the next two add nothing
    closing: Floats  # [end, stream, FLOOR, CEILING or HELPFUL_DUE]: for done and lost at the horizon
    least_closing: Ints  # [unit, stream, FILLED or DRAWN, the other's count]: for the tank after the unit


@dataclass(frozen=True)
class CascadeProblem:
    """Methods hold a plan as its *choices*: the stream of each [unit, period]. Levels are above the heel."""

    inputs: Inputs[CascadeStudy]
    drawing: Drawing
    cascade: Cascade
    feed: Floats  # [unit, stream]
    output: Floats  # [unit, stream]
    capacity: Floats  # [stage, stream]; stage 0 is before the first unit
    opening: Floats  # [stage, stream]
    arrival: Floats  # [stream, period]
    lifting: Floats  # [stream, period]
    closing_range: Floats  # [least or most, stage, stream]

    @property
    def shape(self) -> tuple[int, int, int]:
        """How many units, streams and periods there are."""
        return len(self.feed), len(self.arrival), self.arrival.shape[1]

    @property
    def is_small(self) -> bool:
        """Whether a proof is likely, and so comes before all else."""
        return self.feed.size * self.shape[2] <= 500

    @property
    def period_value(self) -> float:
        """About what one period of a unit's work is worth: the yardstick for every cost in a search."""
        cascade = self.cascade
        worth = (cascade.rate * cascade.price)[[0, -1]].mean()
        return float(max(worth, cascade.changeover_cost.mean())) or 1.0

    def plan(self, choices: Ints) -> CascadePlan:
        rows = np.where(self.cascade.allowed[:, :, NO_STREAM], NO_STREAM, choices).tolist()
        runs = (
            ModeRun(unit=unit.id, mode=self.drawing.streams[stream].modes[position].id, start=start, end=end)
            for position, unit in enumerate(self.drawing.units)
            for stream, start, end in runs_in(rows[position])
            if stream != NO_STREAM
        )
        return CascadePlan(runs=tuple(runs))

    def choices(self, plan: CascadePlan) -> Ints:
        units, _, periods = self.shape
        places = {
            mode.id: (unit, index)
            for index, stream in enumerate(self.drawing.streams)
            for unit, mode in enumerate(stream.modes)
        }
        choices = np.zeros((units, periods), np.int64)
        for run in plan.runs:
            if run.mode in places:
                unit, stream = places[run.mode]
                choices[unit, run.start : run.end] = stream
        return choices


def build(inputs: Inputs[CascadeStudy]) -> CascadeProblem:
    study, drawing = inputs.study, Drawing(inputs)
    streams = drawing.streams
    stages = list(zip(*(stream.tanks for stream in streams), strict=True))
    modes = list(zip(*(stream.modes for stream in streams), strict=True))
    feed, output = np.zeros((2, len(modes), len(streams)))
    for unit, stream in np.ndindex(feed.shape):
        feed[unit, stream] = flow(modes[unit][stream].consumes, stages[unit][stream])
        output[unit, stream] = flow(modes[unit][stream].produces, stages[unit + 1][stream])
    capacity = np.array([[tank.capacity - tank.min_level for tank in stage] for stage in stages], float)
    opening = np.array([[tank.opening_level - tank.min_level for tank in stage] for stage in stages], float)
    closing_range = np.array([[_closing_range(tank) for tank in stage] for stage in stages]).transpose(
        2, 0, 1
    )
    prices = _prices(study, drawing)
    availability = Availability(inputs, drawing)
    certain_cost = 0.0
    arrival, lifting = np.zeros((2, len(streams), study.periods))
    for amounts, flows in ((arrival, availability.arrivals()), (lifting, availability.liftings())):
        for each in flows:
            amounts[each.stream, each.periods] = each.passing
            certain_cost += (each.wanted - each.passing) * each.price * len(each.periods)
    allowed = _allowed(study, drawing, availability)
    idle = allowed[:, :, NO_STREAM]

    arrived, lifted = (np.pad(each.cumsum(axis=1), ((0, 0), (1, 0))) for each in (arrival, lifting))
    # A lifting comes first in its period, so only the periods before it can serve it.
    wanted = np.column_stack([lifted[:, 1:], lifted[:, -1]])
    rate, due = _lifting_duties(feed, output, opening, wanted)
    counts = np.arange(study.periods + 1)
    working = np.pad((~idle).cumsum(axis=1, dtype=np.int64), ((0, 0), (1, 0)))
    rates = np.array([feed[0], *rate])
    dues = np.array([(opening[0] - capacity[0])[:, None] + arrived, *due])
    # How far each closing limit is from the opening stock, and infinitely far if the usual limit says as much.
    binding = np.array([closing_range[0] > 0, closing_range[1] < capacity])
    change = np.where(binding, closing_range - opening, np.array([-np.inf, np.inf])[:, None, None])
    covered = np.array([arrived[:, -1] - change[::-1, 0], lifted[:, -1] + change[:, -1]])
    _, to_close = _lifting_duties(feed, output, opening - closing_range[0], lifted[:, -1:])
    pressing = np.append(lifting.any(axis=0), binding[0].any())
    dates = [_spill_dates(arrival), *[np.flatnonzero(pressing)] * len(modes)]
    cascade = Cascade(
        min_run=min(study.min_run, study.periods),
        running=np.array(
            [
                next((index for index, mode in enumerate(row) if mode.id == unit.initial_mode), NO_STREAM)
                for unit, row in zip(drawing.units, modes, strict=True)
            ],
            np.int64,
        ),
        changeover_cost=np.array([unit.changeover_cost for unit in drawing.units], float),
        certain_cost=certain_cost,
        allowed=allowed,
        stop_at=np.array([_next_of(np.flatnonzero(row), counts, study.periods) for row in idle]),
        working=working,
        most_drawn=_most_periods(opening[1:-1], output[:-1], feed[1:], counts),
        most_filled=_most_periods((capacity - opening)[1:-1], feed[1:], output[:-1], counts),
        rate=rates,
        price=np.array([prices[SPILL], *[prices[SHORTFALL]] * len(modes)]),
        due=dues,
        final_due=np.array(
            [np.maximum(dues[0, :, -1], covered[SPILL, FLOOR]), *(each[:, 0] for each in to_close)]
        ),
        next_date=np.array([_next_of(each, counts + 1, study.periods + 1) for each in dates]),
        limit=np.array(
            [
                (opening[0] + ROUNDING * feed[0])[:, None] + arrived,
                (capacity[-1] - opening[-1] + ROUNDING * output[-1])[:, None] + lifted,
            ]
        ),
        has_closing=bool(binding.any()),
        closing=_closing_ends(covered, rates[[0, -1]], dues[[0, -1]], working[[0, -1]]),
        least_closing=np.stack(
            [
                _least_periods((closing_range[0] - opening)[1:-1], feed[1:], output[:-1], counts),
                _least_periods((opening - closing_range[1])[1:-1], output[:-1], feed[1:], counts),
            ],
            axis=2,
        ),
    )
    return CascadeProblem(
        inputs, drawing, cascade, feed, output, capacity, opening, arrival, lifting, closing_range
    )


def _prices(study: CascadeStudy, drawing: Drawing) -> Floats:
    """[end, stream]"""
    spill = {row.stream: row.spill_cost for row in study.stream_costs}
    shortfall = {row.stream: row.shortfall_cost for row in study.stream_costs}
    ends = [(stream.tanks[0].material, stream.tanks[-1].material) for stream in drawing.streams]
    return np.array([(spill.get(raw, 0.0), shortfall.get(finished, 0.0)) for raw, finished in ends], float).T


def _closing_range(tank: Tank) -> tuple[float, float]:
    most = tank.capacity if tank.max_closing is None else min(tank.max_closing, tank.capacity)
    return max((tank.min_closing or 0.0) - tank.min_level, 0.0), most - tank.min_level


def _closing_ends(covered: Floats, rate: Floats, due: Floats, working: Ints) -> Floats:
    """`covered` is [end, least or most, stream]; the others have the end as their first axis too.

    A loss helps to reach the floor: a tank that has spilt holds less, and one that has missed a lifting more. So
    HELPFUL_DUE is the most that is due at any time after which the unit can still do the rest.
    """
    floor, ceiling = covered[:, 0] - ROUNDING * rate, covered[:, 1] + ROUNDING * rate
    within_reach = due + rate[:, :, None] * (working[:, -1:] - working)[:, None, :] >= floor[:, :, None]
    return np.ascontiguousarray(
        np.stack([floor, ceiling, np.where(within_reach, due, -np.inf).max(axis=2)], axis=2)
    )


def _allowed(study: CascadeStudy, drawing: Drawing, availability: Availability) -> Flags:
    allowed = np.ones((len(drawing.units), study.periods, len(drawing.streams) + 1), np.bool_)
    places = {}
    for position, (index, stream) in product(range(len(drawing.units)), enumerate(drawing.streams)):
        allowed[position, list(availability.blocked(position, stream)), index] = False
        places[stream.modes[position].id] = position, index
    allowed[:, :, NO_STREAM] = ~allowed[:, :, :NO_STREAM].any(axis=2)
    for pin in study.pins:
        position, index = places[pin.subject or ""]
        allowed[position, pinned_periods(pin)] &= np.arange(allowed.shape[2]) == index
    return allowed


def _next_of(dates: Ints, times: Ints, otherwise: int) -> Ints:
    """For each time, the first of the dates that is not earlier."""
    return np.append(dates, otherwise).astype(np.int64)[dates.searchsorted(times)]


def _lifting_duties(
    feed: Floats, output: Floats, opening: Floats, wanted: Floats
) -> tuple[list[Floats], list[Floats]]:
    """Each unit's rate and what is due from it, found by walking upstream from the last tanks."""
    rates: list[Floats] = []
    dues: list[Floats] = []
    yield_to_end = np.ones(feed.shape[1])
    for unit in reversed(range(len(feed))):
        wanted = wanted - (opening[unit + 1] * yield_to_end)[:, None]
        rates.insert(0, output[unit] * yield_to_end)
        dues.insert(0, wanted)
        yield_to_end = yield_to_end * output[unit] / feed[unit]
    return rates, dues


def _spill_dates(arrival: Floats) -> Ints:
    """The backlog of the first unit peaks where an arrival eases, or at the horizon."""
    eases = (np.diff(arrival, axis=1) < 0).any(axis=0)
    return np.flatnonzero(np.append(eases, True)) + 1


def _most_periods(start: Floats, gain: Floats, use: Floats, counts: Ints) -> Ints:
    """How many periods of use a tank's stock or ullage allows, after each count of periods of gain."""
    periods = (start[:, :, None] + gain[:, :, None] * counts) / use[:, :, None]
    return np.floor(periods + ROUNDING).clip(0, 2 * len(counts)).astype(np.int64)


def _least_periods(lack: Floats, use: Floats, gain: Floats, counts: Ints) -> Ints:
    """How many periods of gain make up for a tank's lack of stock or ullage, after each count of periods of use."""
    periods = (lack[:, :, None] + use[:, :, None] * (counts - ROUNDING)) / gain[:, :, None]
    return np.ascontiguousarray(np.ceil(periods).clip(0, len(counts)), np.int64)
