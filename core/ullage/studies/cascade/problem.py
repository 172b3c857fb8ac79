"""The cascade as arrays, in terms of how many periods each unit has run each stream so far.

These counts fix every level between two units. They fix the two ends too, once it is known what was lost
there, and both ends obey one law: `lost = max(lost, due - rate * count)`.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from ullage.solving.kernels.arrays import Flags, Floats, Ints
from ullage.solving.schedules.periods import ModeRun, pinned_periods, runs_in
from ullage.solving.study import Inputs
from ullage.studies.cascade.availability import Availability
from ullage.studies.cascade.data import ROUNDING, CascadePlan, CascadeStudy
from ullage.studies.cascade.drawing import Drawing, flow

SPILL, SHORTFALL = 0, 1
"""The two ends of the cascade."""
NO_STREAM = -1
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
    certain_cost: float  # of what outages spill or leave unlifted in any plan
    allowed: Flags  # [unit, period, stream]; the extra column, NO_STREAM, is to stand idle
    stop_at: Ints  # [unit, time]: the unit's next idle period, or the horizon. Either cuts a run
    working: Ints  # [unit, time]: the periods so far in which it was not idle
    most_drawn: Ints  # [unit, stream, its count]: the next unit's highest count, or the tank runs dry
    most_filled: Ints  # [unit, stream, the next unit's count]: its highest count, or the tank overflows
    rate: Floats  # [duty, stream]: done in one period
    price: Floats  # [duty, stream]: of each unit lost
    due: Floats  # [duty, stream, time]: to be done by then to lose nothing
    next_date: Ints  # [duty, time]: the first later time at which the duty is pressing, or past the horizon
    limit: Floats  # [end, stream, time]: done and lost together stay within this, for stock or for ullage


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
    arrival, lifting, prices = _tables(study, drawing)
    availability = Availability(inputs, drawing)
    certain_cost = 0.0
    for index, each in enumerate(streams):
        arrival[index, list(availability.unsupplied(each))] = 0
        for end, amounts, periods in (
            (SPILL, arrival, availability.unreceived(each)),
            (SHORTFALL, lifting, availability.unlifted(each)),
        ):
            certain_cost += float(amounts[index, list(periods)].sum() * prices[end, index])
            amounts[index, list(periods)] = 0
    allowed = _allowed(study, drawing, availability)
    idle = allowed[:, :, NO_STREAM]

    arrived, lifted = (np.pad(each.cumsum(axis=1), ((0, 0), (1, 0))) for each in (arrival, lifting))
    # A lifting comes first in its period, so only the periods before it can serve it.
    wanted = np.column_stack([lifted[:, 1:], lifted[:, -1]])
    rate, due = _lifting_duties(feed, output, opening, wanted)
    counts = np.arange(study.periods + 1)
    dates = [_spill_dates(arrival), *[np.flatnonzero(lifting.any(axis=0))] * len(modes)]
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
        working=np.pad((~idle).cumsum(axis=1, dtype=np.int64), ((0, 0), (1, 0))),
        most_drawn=_most_periods(opening[1:-1], output[:-1], feed[1:], counts),
        most_filled=_most_periods((capacity - opening)[1:-1], feed[1:], output[:-1], counts),
        rate=np.array([feed[0], *rate]),
        price=np.array([prices[SPILL], *[prices[SHORTFALL]] * len(modes)]),
        due=np.array([(opening[0] - capacity[0])[:, None] + arrived, *due]),
        next_date=np.array([_next_of(each, counts + 1, study.periods + 1) for each in dates]),
        limit=np.array(
            [
                (opening[0] + ROUNDING * feed[0])[:, None] + arrived,
                (capacity[-1] - opening[-1] + ROUNDING * output[-1])[:, None] + lifted,
            ]
        ),
    )
    return CascadeProblem(inputs, drawing, cascade, feed, output, capacity, opening, arrival, lifting)


def _tables(study: CascadeStudy, drawing: Drawing) -> tuple[Floats, Floats, Floats]:
    """Arrivals and liftings by [stream, period], and prices by [end, stream]."""
    arrival, lifting = np.zeros((2, len(drawing.streams), study.periods))
    prices = np.zeros((2, len(drawing.streams)))
    for index, stream in enumerate(drawing.streams):
        raw, finished = stream.tanks[0].material, stream.tanks[-1].material
        for row in study.arrivals:
            if row.stream == raw:
                arrival[index, row.first_period - 1 : row.last_period] += row.rate
        for order in study.liftings:
            if order.stream == finished and order.period <= study.periods:
                lifting[index, order.period - 1] += order.amount
        prices[SPILL, index] = sum(row.spill_cost for row in study.stream_costs if row.stream == raw)
        prices[SHORTFALL, index] = sum(
            row.shortfall_cost for row in study.stream_costs if row.stream == finished
        )
    return arrival, lifting, prices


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
