"""The cost of a plan (equation 1) in the whole numbers that CP-SAT needs, never overstated."""

import math
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from ullage.studies.cascade.constraints.model import LARGEST_INTEGER, CascadeModel
from ullage.studies.cascade.problem import SHORTFALL, SPILL


class _Deadline(NamedTuple):
    """With `periods` done, the loss is `rest`. One more period avoids it, and each fewer adds `worth`."""

    done: Any
    periods: int
    rest: float
    worth: float


class Objective:
    """No single amount counts for more than `ceiling`, which leaves finer ticks for those that matter."""

    def __init__(self, model: CascadeModel, ceiling: float) -> None:
        self._model, self._ceiling = model, ceiling
        self._certain = model.cascade.certain_cost
        streams = range(model.problem.shape[1])
        losses = [self._deadlines(end, stream) for end in (SPILL, SHORTFALL) for stream in streams]
        changeover_costs = model.cascade.changeover_cost.clip(max=ceiling).tolist()
        amounts = {
            *changeover_costs,
            *(each for rows in losses for row in rows for each in (row.rest, row.worth)),
        }
        # A power of ten keeps prices as typed exact; their common divisor then keeps the numbers small.
        scale = 10.0 ** math.floor(math.log10(LARGEST_INTEGER / (model.periods + 1) / (max(amounts) or 1.0)))
        whole = {amount: math.floor(amount * scale + 1e-5) for amount in amounts}
        divisor = math.gcd(*whole.values()) or 1
        ticks = {amount: value // divisor for amount, value in whole.items()}
        self._tick = divisor / scale
        self.is_exact = all(amount * scale - value < 1e-5 for amount, value in whole.items())

        terms = [ticks[cost] * count for cost, count in zip(changeover_costs, model.changeovers, strict=True)]
        for rows in filter(None, losses):
            model.budget.check()
            loss = model.cp.new_int_var(
                0, max(ticks[row.rest] + ticks[row.worth] * row.periods for row in rows), ""
            )
            terms.append(loss)
            for row in rows:
                model.cp.add(loss >= ticks[row.rest] + ticks[row.worth] * (row.periods - row.done))
                model.cp.add(loss >= ticks[row.rest] * (row.periods + 1 - row.done))
        self._total = cp_model.LinearExpr.sum(terms)
        model.cp.minimize(self._total)

    def money(self, ticks: float) -> float:
        return self._certain + self._tick * max(ticks, 0.0)

    def keep_below(self, cost: float) -> float:
        """Rule out the plans that cost this much or more. Returns the least that any of them costs."""
        ticks = math.ceil((cost - self._certain) / self._tick)
        self._model.cp.add(self._total < ticks)
        return self.money(ticks)

    def _deadlines(self, end: int, stream: int) -> list[_Deadline]:
        """One for each time at which more falls due, net of what is lost even if the stream runs throughout."""
        cascade = self._model.cascade
        price, rate = float(cascade.price[-end, stream]), float(cascade.rate[-end, stream])
        dues = [*cascade.due[-end, stream, :-1].tolist(), float(cascade.final_due[-end, stream])]
        certain = max(0.0, *(due - rate * time for time, due in enumerate(dues)))
        self._certain += certain * price
        deadlines, highest = [], certain
        for time, due in enumerate(dues):
            if price and due > highest:
                highest = due
                periods, rest = divmod(due - certain, rate)
                amounts = (min(amount * price, self._ceiling) for amount in (rest, rate))
                deadlines.append(_Deadline(self._model.count[-end][stream][time], int(periods), *amounts))
        return deadlines
