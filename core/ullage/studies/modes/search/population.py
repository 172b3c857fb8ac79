"""A few good schedules that differ from each other, and the steps that breed better ones."""

import threading

import numpy as np

from ullage.studies.modes.problem.arrays import Arrays, Schedule
from ullage.studies.modes.problem.lines import SharedLines
from ullage.studies.modes.search.annealing import Annealer, Found, Recipe
from ullage.studies.modes.search.first_schedule import LONGEST_WINDOW, WIDTH, first_schedule
from ullage.studies.modes.search.windows import closed_window, soft_window

_MILD = Recipe(hottest=0.2, coldest=0.06, lowest_price=0.3, rise=1.3, fall=0.97)
HOT = Recipe(hottest=0.45, coldest=0.08, lowest_price=0.25, rise=1.3, fall=0.97)
_POLISH = Recipe(hottest=0.03, coldest=0.001, lowest_price=0.5, rise=1.5, fall=0.97)
# Moves for each unit and period.
_FRESH_CARE, _CARE, _POLISH_CARE = 4000, 1500, 300
_KINSHIP = 0.15  # schedules that differ in less than this share of their periods compete for one place


class Population:
    """Any number of threads may breed at once. Unless `soft`, every member keeps the limits."""

    def __init__(self, arrays: Arrays, lines: SharedLines, *, soft: bool) -> None:
        self._arrays, self._lines, self.soft = arrays, lines, soft
        self.arrays = lines.onto(arrays)
        self.members: list[Found] = []  # the best first; replaced, never changed in place
        self.steps_without_gain = 0
        self._long = arrays.periods > LONGEST_WINDOW
        self._size = 4 if self._long else 10
        self._lock = threading.Lock()
        self._steps = 0
        self._polished: Found | None = None

    def admit(self, schedule: Schedule) -> None:
        schedule = self._lines.mended(schedule)
        self.arrays = arrays = self._lines.onto(self._arrays)
        new = Found(schedule, *arrays.score(schedule, soft=self.soft))
        if new.breaks_limits and not self.soft:
            return
        with self._lock:
            kin = [(each.schedule != schedule).mean() < _KINSHIP for each in self.members]
            margin = 1e-9 * abs(new.score)
            if any(
                close and each.score <= new.score + margin
                for close, each in zip(kin, self.members, strict=True)
            ):
                return
            if not self.members or new.score < self.members[0].score - margin:
                self.steps_without_gain = 0
            others = [each for close, each in zip(kin, self.members, strict=True) if not close]
            self.members = sorted([*others, new], key=lambda each: each.score)[: self._size]

    def breed(self, annealer: Annealer) -> None:
        """One step: a fresh schedule, a cross of two, or part of one annealed again."""
        with self._lock:
            step, members = self._steps, self.members
            self._steps += 1
            self.steps_without_gain += 1
        draw = annealer.random.random()
        fresh_share = 0.15 * min(1.0, WIDTH / self.arrays.periods) ** 2
        if not members or step < (2 if self._long else 4) or draw < fresh_share:
            self._start_afresh(annealer, _FRESH_CARE if step else _FRESH_CARE // 8)
        elif members[0] is not self._polished and not self._long:
            self._polished = members[0]
            self._rework(annealer, members[0], members[0], 0, self.arrays.periods, _POLISH, _POLISH_CARE)
        elif draw < 0.55 and len(members) > 1:
            head, tail = annealer.random.choice(len(members), 2, replace=False)
            self._cross(annealer, members[head], members[tail])
        else:
            member = members[int(len(members) * annealer.random.random() ** (4 if self._long else 2))]
            width = int(annealer.random.integers(12, WIDTH))
            start, end = self._around(int(annealer.random.integers(self.arrays.periods)), width)
            recipe = (HOT, HOT, _MILD, _POLISH)[annealer.random.integers(4 if self._long else 3)]
            self._rework(
                annealer, member, member, start, end, recipe, _POLISH_CARE if recipe is _POLISH else _CARE
            )

    def _around(self, period: int, width: int) -> tuple[int, int]:
        start = max(0, min(period - width // 2, self.arrays.periods - width))
        return start, min(start + width, self.arrays.periods)

    def _start_afresh(self, annealer: Annealer, care: int) -> None:
        start = self.arrays.unchanged()
        self.admit(first_schedule(annealer, self.arrays, start, soft=self.soft, care=care, patience=3)[0])

    def _cross(self, annealer: Annealer, head: Found, tail: Found) -> None:
        """Follow one schedule and then the other, with the join annealed."""
        arrays = self.arrays
        saving = (arrays.unit_costs(tail.schedule) - arrays.unit_costs(head.schedule)).sum(axis=0).cumsum()
        joins = annealer.random.integers(arrays.periods // 8, arrays.periods - arrays.periods // 8, size=3)
        join = int(joins[saving[joins].argmax()])
        start, end = self._around(join, WIDTH if self._long else arrays.periods)
        self._rework(annealer, head, tail, start, end, _MILD, _CARE, join)

    def _rework(
        self,
        annealer: Annealer,
        head: Found,
        tail: Found,
        start: int,
        end: int,
        recipe: Recipe,
        care: int,
        join: int = 0,
    ) -> None:
        schedule = np.hstack([head.schedule[:, :join], tail.schedule[:, join:]])
        if self.soft:
            window = soft_window(self.arrays, schedule, start, end)
        else:
            window = closed_window(self.arrays, head.schedule, tail.schedule, start, end)
        part = schedule[:, start : start + window.periods]
        part[:] = annealer.anneal(
            window, part, recipe, care * len(part) * (end - start), soft=self.soft
        ).schedule
        self.admit(schedule)
        # The new part may also suit the best schedule, which another thread may have changed meanwhile.
        graft = self.members[0].schedule.copy()
        graft[:, start:end] = schedule[:, start:end]
        self.admit(graft)
