"""Where the replay notes money and broken rules."""

from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Violation
from ullage.studies.planning.data import PlanningStudy

TOLERANCE = 1e-6
_ACCOUNTS = ("sales", "purchases", "distilling", "processing", "lines", "holding", "disposal")


class Ledger:
    def __init__(self, inputs: Inputs[PlanningStudy], periods: tuple[int, ...], largest: float) -> None:
        """`periods` has the period of each stage, and `largest` is the plan's largest amount."""
        self._inputs, self.periods, self.largest = inputs, periods, largest
        self.slack = TOLERANCE * largest + 1e-12
        self.violations: list[Violation] = []
        self.money = dict.fromkeys(_ACCOUNTS, 0.0)

    def note(self, stage: int, message: str, *about: str) -> None:
        when = f" in period {self.periods[stage] + 1}" if self._inputs.study.periods > 1 else ""
        self.violations.append(Violation(f"{message}{when}.", about))

    def keep(self, amount: float, low: float, high: float, stage: int, id: str, verb: str) -> None:
        if not low - self.slack <= amount <= high + self.slack:
            quantity = self._inputs.measures.quantity
            limit = f"less than the {quantity(low)} due" if amount < low else f"more than {quantity(high)}"
            self.note(stage, f"{self._inputs.name(id)} {verb} {quantity(amount)}, {limit}", id)
