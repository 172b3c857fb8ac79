"""Drives the annealing kernel: rounds of cooling, each from the best timetable so far."""

from itertools import cycle

import numpy as np

from ullage.solving.kernels.arrays import Ints, Records
from ullage.studies.batch.problem.shop import Shop, Spell, Timetable, ends_of, shortest_times
from ullage.studies.batch.search.annealing_kernel import BLOCK, NOW, SHARE, SPELL, STATE, STEP, TRIAL, anneal

# The opening and closing temperature of a round, as shares of the cost of holding one order up by one step.
# The search keeps to a kind of round while it pays. Only small plants recover from a hot one in good time.
_COOL_ROUNDS = ((0.01, 1e-4), (0.1, 1e-3), (0.03, 3e-4), (0.3, 3e-3))
_MIXED_ROUNDS = ((0.1, 1e-3), (1.0, 0.04), (0.1, 1e-3), (1.0, 0.003), (0.3, 3e-3), (1.0, 0.04))
_MOST_STEPS_FOR_HEAT = 150
_STEPS_PER_SLICE = 600_000
_BEST = -1


class Annealer:
    """One line of search. The same seed and number of slices give the same timetable."""

    def __init__(self, shop: Shop, queue: Ints, timetable: Timetable, seed: tuple[int, int]) -> None:
        self._shop, self._steps = shop, _step_records(shop)
        self._outages = _outage_records(shop)
        count = len(self._steps)
        blocks = -(-count // BLOCK)
        self._dice = np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)
        self._last = np.full((2, blocks + 1, len(shop.linked)), -1, dtype=np.int64)
        self._shares = np.zeros((2, blocks), dtype=SHARE)
        self._states = np.zeros((3, count), dtype=STATE)
        self._states[_BEST]["unit"] = timetable.unit
        self._states[_BEST]["end"] = ends_of(shop, timetable)
        _enqueue(self._states[_BEST], queue)

        delay_cost = (shop.start_cost.sum() + shop.tardiness_cost.sum()) / len(
            shop.due
        ) + shop.makespan_cost / 4
        delay_cost = float(delay_cost) or 1.0
        self._scale = delay_cost * float(shortest_times(shop).mean() + shop.setup.mean() / 4)
        self._least_overrun_price = 4.0 * delay_cost
        # Most moves leave the makespan and the tardiness as they are. Early ends then show the way.
        guide = 0.0 if shop.start_cost.any() else delay_cost / count * (2 if shop.makespan_cost else 0.1)
        prices = (1.0, guide, self._least_overrun_price, shop.makespan_cost)
        self._tally = np.array([prices, (np.inf,) * 4], dtype=SHARE)

        self._moves_per_slice = _STEPS_PER_SLICE // (min(count, 600) + count // 8 + 40) + 1
        self._round_moves = 100.0 * count
        self._rounds = cycle(_MIXED_ROUNDS if count <= _MOST_STEPS_FOR_HEAT else _COOL_ROUNDS)
        self._round = next(self._rounds)
        self._moves_made = 0
        self._opening_merit = self.merit

    def advance(self) -> int:
        """Search for a few milliseconds. Returns the number of moves tried."""
        if self._moves_made == 0:
            self._open_round()
        moves = min(self._moves_per_slice, int(self._round_moves) // 20 + 1)
        opening, closing = self._round
        temperature = self._scale * opening * (closing / opening) ** (self._moves_made / self._round_moves)
        # Neighbours in the queue should be neighbours in time. But in that order a no-wait run could jump
        # ahead of the work on its later units.
        if not self._shop.tied.any():
            queue = self._states[NOW]["queued"]
            _enqueue(self._states[TRIAL], queue[np.argsort(self._states[NOW]["end"][queue], kind="stable")])
        self._anneal(moves, temperature)
        self._moves_made += moves
        if self._moves_made >= self._round_moves:
            self._close_round()
        return moves

    @property
    def merit(self) -> tuple[float, float]:
        """The overrun and the cost of the best timetable."""
        return float(self._tally["overrun"][1]), float(self._tally["cost"][1])

    @property
    def best(self) -> Timetable:
        unit, end = self._states[_BEST]["unit"].copy(), self._states[_BEST]["end"]
        return Timetable(unit, end - self._shop.duration[self._steps["order"], unit])

    def _anneal(self, moves: int, temperature: float) -> None:
        plant = (self._steps, self._shop.choices, self._shop.duration, self._shop.linked, self._shop.setup)
        anneal(
            *plant,
            *self._outages,
            self._states,
            self._last,
            self._shares,
            self._tally,
            self._dice,
            moves,
            temperature,
        )

    def _open_round(self) -> None:
        self._states[TRIAL] = self._states[_BEST]
        self._anneal(0, 0.0)
        self._opening_merit = self.merit

    def _close_round(self) -> None:
        self._moves_made = 0
        least, price = self._least_overrun_price, self._tally["overrun"][0]
        late = self._shares[NOW]["overrun"].any()
        self._tally["overrun"][0] = min(price * 3, least * 1e4) if late else max(price / 1.5, least)
        if self.merit >= self._opening_merit:
            self._round = next(self._rounds)
            self._round_moves = min(self._round_moves * 1.15, 20_000.0 * len(self._steps))


def _enqueue(state: Records, queue: Ints) -> None:
    state["queued"] = queue
    state["place"][queue] = np.arange(len(queue))


def _step_records(shop: Shop) -> Records:
    steps = np.zeros(len(shop.tied), dtype=STEP)
    steps["order"] = order = np.arange(len(steps)) // shop.stages
    steps["first"], steps["final"] = order * shop.stages, (order + 1) * shop.stages - 1
    for name in ("tied", "choice_count", "start_cost", "release", "cutoff"):
        steps[name] = getattr(shop, name)
    for name in ("family", "due", "tardiness_cost"):
        steps[name] = getattr(shop, name)[order]
    steps["feeder"] = shop.feeder if shop.outages else np.arange(len(steps))
    return steps


def _outage_records(shop: Shop) -> tuple[Ints, Records]:
    never = Spell(np.inf, np.inf, np.inf, np.inf)
    calendar, spells = np.zeros(shop.linked.shape, dtype=np.int64), [never]
    for way, outages in shop.outages.items():
        calendar[way] = len(spells)
        spells += [*outages, never]
    return calendar, np.array(spells, dtype=SPELL)
