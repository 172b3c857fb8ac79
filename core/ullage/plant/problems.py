"""What is wrong with a drawing, a table or a plan, in the plant's words."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["incomplete", "impossible", "warning"]


@dataclass(frozen=True)
class Problem:
    """A fault found before solving, or a cause of there being no plan.

    `incomplete` data cannot be solved as it stands; `impossible` data is whole and proves that no plan
    exists; a `warning` stops nothing. `about` holds the ids of the rows concerned, the culprit first.
    """

    message: str
    about: tuple[str, ...] = ()
    severity: Severity = "incomplete"

    @property
    def blocks(self) -> bool:
        return self.severity != "warning"
