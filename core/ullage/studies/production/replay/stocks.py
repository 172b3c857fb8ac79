"""The stock of each store over time, with the shipments that it serves."""

from collections.abc import Iterator, Sequence

from ullage.solving.study.verdict import Violation
from ullage.studies.production.drawing import Drawing
from ullage.studies.production.drawing.network import Store
from ullage.studies.production.replay.history import INSTANT, Curve, Shipped

Step = tuple[float, float, float]
"""The start, end and amount of something that enters a store, or as a negative amount leaves it."""

ROUNDING = 5e-6
"""Of the largest amount that enters or leaves a store."""


class Stock:
    """Shipments take what there is after all else at their instant, the oldest first."""

    def __init__(
        self, drawing: Drawing, store: Store, steps: Sequence[Step], shipments: Sequence[Shipped]
    ) -> None:
        self._drawing, self._store, self._level = drawing, store, store.opening
        self._slack = ROUNDING * max((abs(step[2]) for step in steps), default=0.0) + 1e-9 * (
            1 + store.opening
        )
        self._waiting: list[Shipped] = []
        self._outside = 0
        self.curve = Curve([0.0], [store.opening])
        self.violations: list[Violation] = []
        now = rate = 0.0
        for time, jump, faster, due in _instants(steps, shipments, drawing.study.horizon):
            self._flow(now, time, rate)
            self._level += jump
            self._waiting += due
            self._ship(time)
            self._note(time)
            now, rate = time, rate + faster
            rate = 0.0 if abs(rate) < 1e-12 * abs(faster) else rate
        self._close()

    def _flow(self, start: float, end: float, rate: float) -> None:
        """While shipments wait, whatever flows in above the min level goes straight out."""
        if self._waiting and rate > 0:
            filled = min(end, start + max(self._store.least - self._level, 0.0) / rate)
            self._level, start = self._level + rate * (filled - start), filled
            while self._waiting and start < end:
                first = self._waiting[0]
                until = min(end, start + first.left / rate)
                first.send(start, until, rate * (until - start))
                if until < end:
                    self._waiting.pop(0)
                start = until
            self.curve.add(start, self._level)
        self._level += rate * (end - start)
        if rate:
            self._note(end)
        self.curve.add(end, self._level)

    def _ship(self, time: float) -> None:
        for each in self._waiting:
            amount = min(each.left, self._level - self._store.least)
            if amount > 0:
                each.send(time, time, amount)
                self._level -= amount
        self._waiting = [each for each in self._waiting if each.left > 0 and each.row.late_cost is not None]

    def _note(self, time: float) -> None:
        """One violation for each stretch outside the limits."""
        store, level = self._store, self._level
        self.curve.add(time, level)
        was, self._outside = (
            self._outside,
            (level > store.most + self._slack) - (level < store.least - self._slack),
        )
        if self._outside and self._outside != was:
            self._broken(self._fault(self._drawing.inputs.measures.moment(time)), time)

    def _fault(self, when: str) -> str:
        store, level, quantity = self._store, self._level, self._drawing.inputs.measures.quantity
        material = self._drawing.inputs.name(store.material)
        if store.kind == "handover":
            fault = "that no unit takes" if level > 0 else "that no unit gives"
            verb = "gives" if level > 0 else "takes"
            moved = f"On {when} a unit {verb} {quantity(abs(level))} of {material}"
            return f"{moved} {fault} then. There is no tank for it."
        if store.kind == "supply":
            return f"By {when}, {quantity(-level)} is taken from {store.name}, which has only {quantity(-store.least)}."
        if level > store.most:
            return f"{store.name} overflows by {quantity(level - store.most)} on {when}."
        return f"{store.name} is {quantity(store.least - level)} short of {material} on {when}."

    def _close(self) -> None:
        store, level, quantity = self._store, self._level, self._drawing.inputs.measures.quantity
        low = level < store.min_closing - self._slack and store.min_closing > store.least
        if not low and level <= store.max_closing + self._slack:
            return
        limit = store.min_closing if low else store.max_closing
        if store.kind == "supply":
            fault = f"supplies {quantity(-level)}, less than its min amount of {quantity(-limit)}"
        else:
            verb, noun = (
                ("is left with", "demand") if store.kind == "outlet" else ("ends with", "closing stock")
            )
            side = "less than its min" if low else "more than its max"
            fault = f"{verb} {quantity(level)}, {side} {noun} of {quantity(limit)}"
        self._broken(f"{store.name} {fault}.", self._drawing.study.horizon)

    def _broken(self, message: str, time: float) -> None:
        self.violations.append(Violation(message, (*self._store.ids, self._store.material), time))


def _instants(
    steps: Sequence[Step], shipments: Sequence[Shipped], horizon: float
) -> Iterator[tuple[float, float, float, list[Shipped]]]:
    """Each time at which something happens: the jump in stock, the change in its rate, and what falls due."""
    events: list[tuple[float, float, float, int]] = [(horizon, 0.0, 0.0, -1)]
    for start, end, amount in steps:
        if end - start > INSTANT:
            rate = amount / (end - start)
            events += [(start, 0.0, rate, -1), (end, 0.0, -rate, -1)]
        else:
            events.append((start, amount, 0.0, -1))
    events += [(each.row.time, 0.0, 0.0, number) for number, each in enumerate(shipments)]
    events.sort()
    jump, faster, due = 0.0, 0.0, []
    for count, (time, amount, rate, number) in enumerate(events, 1):
        # A rate that changes a hair before the instant still counts from then.
        jump, faster = jump + amount, faster + rate
        if number >= 0:
            due.append(shipments[number])
        if count < len(events) and events[count][0] <= time + INSTANT:
            jump += faster * (events[count][0] - time)
        else:
            yield max(time, 0.0), jump, faster, due
            jump, faster, due = 0.0, 0.0, []
