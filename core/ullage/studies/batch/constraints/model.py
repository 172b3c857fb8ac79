"""The shop as a CP-SAT model: an optional interval for each step on each unit that can take it.

Where the data are no whole numbers of ticks, all rounding favours the plan. The model's bounds and its
proofs of infeasibility then still hold, and its timetables are timed afresh from their sequences.
"""

import math
from collections.abc import Callable
from itertools import permutations, product

import numpy as np
from ortools.sat.python import cp_model

from ullage.solving.budget import Budget
from ullage.studies.batch.constraints.ticks import Ticks
from ullage.studies.batch.problem.shop import Shop, Timetable, horizon_of, units_for
from ullage.studies.batch.search.retiming import earliest_timetable


def successions(shop: Shop) -> int:
    """How many choices of "this order, then that one" the model needs for set-ups between families."""
    users = np.isfinite(shop.duration).sum(axis=0)
    return int((users[np.ptp(shop.setup, axis=(1, 2)) > 0] ** 2).sum())


class ShopModel:
    def __init__(self, shop: Shop, budget: Budget) -> None:
        self.model = cp_model.CpModel()
        self.ceiling = math.inf
        """The model holds every timetable that costs less than this."""
        self._shop, self._budget = shop, budget
        self._horizon = horizon = horizon_of(shop)
        edges = [
            edge for spells in shop.outages.values() for spell in spells for edge in (spell.start, spell.end)
        ]
        dates = np.concatenate([shop.release, shop.deadline, shop.due, edges])
        reach = max(horizon, -shop.release.min()) or 1.0
        times = np.concatenate([shop.duration.ravel(), shop.setup.ravel(), dates[abs(dates) <= reach]])
        self._clock = Ticks.fitting(times, reach, 1e9)
        costs = np.concatenate([shop.start_cost, shop.tardiness_cost, [shop.makespan_cost]])
        self._money = Ticks.fitting(costs, float(costs.sum()) or 1.0, 1e8)
        self.exact = self._clock.exact and self._money.exact

        self._start: list[cp_model.IntVar] = []
        self._end: list[cp_model.IntVar] = []
        self._on: list[dict[int, cp_model.IntVar]] = []
        for step in range(len(shop.tied)):
            self._add_step(step)
        for step in range(len(shop.tied)) if shop.outages else ():
            self._avoid_outages(step)
        for unit in range(len(shop.linked)):
            self._one_order_at_a_time(unit)
        for stage in range(shop.stages):
            self._share_units(stage)
        self._minimise_cost()

    def cost(self, objective: float) -> float:
        return objective / self._clock.per_unit / self._money.per_unit

    def timetable(self, value: Callable[[cp_model.IntVar], int]) -> Timetable | None:
        units = [next(unit for unit, chosen in on.items() if value(chosen)) for on in self._on]
        starts = [value(start) / self._clock.per_unit for start in self._start]
        return earliest_timetable(self._shop, Timetable(np.array(units), np.array(starts)))

    def start_from(self, timetable: Timetable) -> None:
        self.model.clear_hints()
        for step, on in enumerate(self._on):
            self.model.add_hint(self._start[step], round(timetable.start[step] * self._clock.per_unit))
            for unit, chosen in on.items():
                self.model.add_hint(chosen, bool(unit == timetable.unit[step]))

    def seek_below(self, cost: float) -> None:
        """Rule out what is no better than a known cost. `cost` itself stays possible unless all is exact."""
        self.ceiling = cost
        ticks = cost * self._clock.per_unit * self._money.per_unit
        self.model.add(self._objective <= (round(ticks) - 1 if self.exact else int(ticks) + 1))

    def _ticks_on(self, step: int, unit: int) -> int:
        return self._clock.down(self._shop.duration[step // self._shop.stages, unit])

    def _add_step(self, step: int) -> None:
        self._budget.check()
        shop, model = self._shop, self.model
        release = self._clock.down(shop.release[step])
        deadline = max(release, self._clock.up(min(shop.deadline[step], self._horizon)))
        start, end = model.new_int_var(release, deadline, ""), model.new_int_var(release, deadline, "")
        on = {unit: model.new_bool_var("") for unit in units_for(shop, step)}
        model.add_exactly_one(on.values())
        model.add(end == start + sum(self._ticks_on(step, unit) * chosen for unit, chosen in on.items()))
        if step % shop.stages:
            model.add(start >= self._end[-1])
            if shop.tied[step]:
                model.add(start <= self._end[-1] + (0 if self._clock.exact else 1))
            for source, chosen in self._on[-1].items():
                reached = [on[unit] for unit in on if shop.linked[source, unit]]
                if len(reached) < len(on):
                    model.add_bool_or([~chosen, *reached])
        self._start.append(start)
        self._end.append(end)
        self._on.append(on)

    def _avoid_outages(self, step: int) -> None:
        self._budget.check()
        shop, down = self._shop, self._clock.down
        for (unit, chosen), (feeder, fed) in product(
            self._on[step].items(), self._on[shop.feeder[step]].items()
        ):
            time = shop.duration[step // shop.stages, unit]
            spells = [spell for spell in shop.outages.get((unit, feeder), ()) if spell.start < self._horizon]
            clashes = [[down(spell.start - time) + 1, down(spell.end) - 1] for spell in spells]
            if clashes := [[first, last] for first, last in clashes if first <= last]:
                clear = cp_model.Domain.from_intervals(clashes).complement()
                self.model.add_linear_expression_in_domain(self._start[step], clear).only_enforce_if(
                    chosen, fed
                )

    def _one_order_at_a_time(self, unit: int) -> None:
        """An interval includes the least set-up that can follow. Longer ones need the exact sequence."""
        self._budget.check()
        shop, model = self._shop, self.model
        family = {step: shop.family[step // shop.stages] for step, on in enumerate(self._on) if unit in on}
        present = np.unique(np.array(list(family.values()), dtype=np.int64))
        setups = {step: shop.setup[unit, family[step], present] for step in family}
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(
                self._start[step],
                self._ticks_on(step, unit) + self._clock.down(setups[step].min()),
                self._on[step][unit],
                "",
            )
            for step in family
        )
        if not any(np.ptp(after) for after in setups.values()):
            return
        node = {step: number for number, step in enumerate(family, start=1)}
        arcs: list[cp_model.ArcT] = [(0, 0, model.new_bool_var(""))]
        for step, number in node.items():
            arcs += [(0, number, model.new_bool_var("")), (number, 0, model.new_bool_var(""))]
            arcs.append((number, number, ~self._on[step][unit]))
            model.add_implication(arcs[0][2], ~self._on[step][unit])
        for first, then in permutations(family, 2):
            self._budget.check()
            follows = model.new_bool_var("")
            arcs.append((node[first], node[then], follows))
            gap = self._ticks_on(first, unit) + self._clock.down(
                shop.setup[unit, family[first], family[then]]
            )
            model.add(self._start[then] >= self._start[first] + gap).only_enforce_if(follows)
        model.add_circuit(arcs)

    def _share_units(self, stage: int) -> None:
        """Implied: a stage runs no more orders at once than it has units. This bites before any is chosen."""
        shop, steps = self._shop, range(stage, len(self._on), self._shop.stages)
        units = {unit for step in steps for unit in self._on[step]}
        setup = {unit: self._clock.down(shop.setup[unit].min()) for unit in units}
        busy = [
            self.model.new_fixed_size_interval_var(
                self._start[step],
                min(self._ticks_on(step, unit) + setup[unit] for unit in self._on[step]),
                "",
            )
            for step in steps
        ]
        self.model.add_cumulative(busy, [1] * len(busy), len(setup))

    def _minimise_cost(self) -> None:
        shop, model, price = self._shop, self.model, self._money.down
        latest = max(self._clock.up(self._horizon), self._clock.up(shop.release.max()))
        finishes = self._end[shop.stages - 1 :: shop.stages]
        terms = [price(cost) * start for cost, start in zip(shop.start_cost, self._start, strict=True)]
        for finish, due, cost in zip(finishes, shop.due, shop.tardiness_cost, strict=True):
            if due < self._horizon:
                late = model.new_int_var(0, latest - min(0, self._clock.up(due)), "")
                model.add_max_equality(late, [0, finish - self._clock.up(due)])
                terms.append(price(cost) * late)
        if shop.makespan_cost:
            makespan = model.new_int_var(0, latest, "")
            model.add_max_equality(makespan, [0, *finishes])
            terms.append(price(shop.makespan_cost) * makespan)
            self._fit_loads_before(makespan)
        self._objective = cp_model.LinearExpr.sum(terms)
        model.minimize(self._objective)

    def _fit_loads_before(self, makespan: cp_model.IntVar) -> None:
        """Implied by the intervals, but it gives the linear relaxation a sense of the units' loads."""
        opening = min(0, self._clock.down(self._shop.release.min()))
        for unit, setups in enumerate(self._shop.setup):
            setup = self._clock.down(setups.min())
            load = [
                (self._ticks_on(s, unit) + setup) * on[unit] for s, on in enumerate(self._on) if unit in on
            ]
            self.model.add(cp_model.LinearExpr.sum(load) <= makespan - opening + setup)
