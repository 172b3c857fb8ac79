"""The logistics cost in a slot model, with its McCormick relaxation and cuts (Mouret 2010, chapter 5)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ortools.math_opt.python import mathopt
from ortools.math_opt.python.mathopt import LinearBase, Variable, fast_sum

from ullage.slots import Execution
from ullage.studies.crude.problem.site import Limits
from ullage.studies.crude.slots.model import CrudeModel, amount_limits
from ullage.studies.crude.slots.propagation import propagate

_VIOLATED = 1e-4


@dataclass(frozen=True)
class _Product:
    """An amount times the middle of its step. The later crude moves, the less its new holding cost counts."""

    slot: int
    operation: int
    value: Variable
    amount: Variable
    middle: Variable
    change: float

    def envelope(self, amount: Limits, middle: Limits, assigned: LinearBase | float) -> Iterator[LinearBase]:
        """The two McCormick planes on the side that the objective presses against, each to be at most 0."""
        corners = zip(amount, reversed(middle) if self.change > 0 else middle, strict=True)
        for moved, time in corners:
            plane = moved * self.middle + time * self.amount - moved * time * assigned
            yield self.value - plane if self.change > 0 else plane - self.value


class Logistics:
    def __init__(self, model: CrudeModel) -> None:
        self._model, site = model, model.site
        self._products: list[_Product] = []
        opening = sum(tank.holding * float(tank.opening.sum()) for tank in site.tanks) * site.horizon
        self.cost = fast_sum(
            [
                site.switch_cost * (model.count(model.feeds) - len(site.cdus)),
                *(self._vessel_cost(number) for number in range(len(site.vessels))),
                opening,
                *(cost for v in range(len(model.listed)) for cost in self._holding_costs(v)),
                *self._line_costs(),
            ]
        )

    def exact_products(self, sequence: Sequence[Execution]) -> list[mathopt.BoundedQuadraticTypes]:
        return [each.value - each.amount * each.middle == 0 for each in self._in(sequence)]

    def tighten(self, sequence: Sequence[Execution], values: Mapping[Variable, float]) -> bool:
        """Add the cuts that hold on this sequence and that the solution breaks (§5.4), if there are any.

        Only the operations that move something are fixed, so the cuts also hold for the many sequences
        that differ from this one by idle operations.
        """
        model = self._model
        moving = [
            e
            for e in sequence
            if mathopt.evaluate_expression(model.amount(e.slot, e.operation), values) > _VIOLATED
        ]
        if not (products := self._in(moving)):
            return False
        taken = [model.assigned[each.slot][each.operation] for each in moving]
        bounds = propagate(model.milp, dict.fromkeys(taken, 1.0))
        departures = len(taken) - fast_sum(taken)
        cuts = [
            excess <= 2 * each.value.upper_bound * departures
            for each in products
            for excess in each.envelope(bounds[each.amount], bounds[each.middle], 1.0)
            if abs(each.change) * mathopt.evaluate_expression(excess, values) > _VIOLATED
        ]
        for cut in cuts:
            model.require(cut)
        return bool(cuts)

    def _in(self, sequence: Sequence[Execution]) -> list[_Product]:
        taken = {(each.slot, each.operation) for each in sequence}
        return [each for each in self._products if (each.slot, each.operation) in taken]

    def _vessel_cost(self, number: int) -> LinearBase | float:
        model, vessel = self._model, self._model.site.vessels[number]
        if not (vessel.waiting_cost or vessel.berth_cost or vessel.demurrage):
            return 0.0
        parcels = [p for p, parcel in enumerate(model.site.parcels) if parcel.vessel == number]
        first, last = model.unloadings(parcels[0]), model.unloadings(parcels[-1])
        berthed: LinearBase = model.total_start(first)
        sailed: LinearBase = model.total_end(last)
        if any(model.site.parcels[p].most_pieces > 1 for p in parcels):
            berthed, sailed = (model.milp.add_variable(lb=vessel.arrival, ub=model.horizon) for _ in range(2))
            model.require(
                sailed - berthed >= fast_sum(model.total_duration(model.unloadings(p)) for p in parcels)
            )
            for slot in model.slots:
                start = fast_sum(model.start[slot][v] for v in first)
                begun = fast_sum(model.in_slot(earlier, first) for earlier in range(slot))
                model.require(berthed <= start + model.horizon * (1 - model.in_slot(slot, first)))
                model.require(berthed >= start - model.horizon * begun)
                model.require(sailed >= fast_sum(model.end[slot][v] for v in last))
        late = model.milp.add_variable(lb=0, ub=model.horizon)
        model.require(late >= sailed - vessel.arrival - vessel.laytime)
        waiting = vessel.waiting_cost * (berthed - vessel.arrival)
        return waiting + vessel.berth_cost * (sailed - berthed) + vessel.demurrage * late

    def _line_costs(self) -> Iterator[LinearBase]:
        model = self._model
        for v, (kind, sources, target) in enumerate(model.listed):
            for place, source in enumerate(sources):
                if cost := model.site.line_costs.get((kind, source, target)):
                    yield from (cost * fast_sum(model.flows[slot][v][place].values()) for slot in model.slots)

    def _holding_costs(self, v: int) -> Iterator[LinearBase]:
        model, site, timing = self._model, self._model.site, self._model.operations[v]
        kind, sources, target = model.listed[v]
        half = timing.shortest / 2
        middles = Limits(timing.earliest_start + half, min(timing.latest_end, site.horizon) - half)
        for place, source in enumerate(sources):
            change, amounts = (
                site.holding_change(kind, source, target),
                amount_limits(site, kind, source, target),
            )
            for slot in model.slots if change else ():
                value = model.milp.add_variable(lb=0, ub=amounts.high * site.horizon)
                amount = model.milp.add_variable(lb=0, ub=amounts.high)
                middle = model.milp.add_variable(lb=0, ub=site.horizon)
                model.require(amount == fast_sum(model.flows[slot][v][place].values()))
                model.require(2 * middle == model.start[slot][v] + model.end[slot][v])
                self._products.append(_Product(slot, v, value, amount, middle, change))
                for excess in self._products[-1].envelope(amounts, middles, model.assigned[slot][v]):
                    model.require(excess <= 0)
                yield change * (site.horizon * amount - value)
