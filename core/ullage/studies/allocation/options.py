"""What can be set for each method."""

from collections.abc import Callable
from typing import Any

from ullage.plant.record import field
from ullage.solving.study import Options

ScoringFunction = Callable[[list[dict[str, Any]]], float | None]
"""Takes a design as the rows of the table `allocation`. Gives its throughput, or None if it is unworkable."""


class ProofOptions(Options):
    ranking_seconds: float | None = field(
        "Time for alternatives",
        "For the ten best and the leaner designs, once the best is proven. Empty means as long again, at least 5 s.",
        unit="s",
        ge=0,
    )


class DescentOptions(Options):
    restarts: int | None = field("Restarts", "How often to start afresh. Empty means until time is up.", ge=0)
    score: ScoringFunction | None = None


class TabuOptions(DescentOptions):
    tenure: int = field(
        "List length", "For how many moves the reverse of a move is forbidden.", 80, ge=0, le=10**6
    )
    sample: int = field("Sample", "How many neighbours are compared at each move.", 20, ge=1)
    patience: int = field("Patience", "Moves without gain before a restart.", 40, ge=1)
    aspiration: bool = field("Aspiration", "Allow a forbidden move that beats every design so far.", True)
    oscillating: bool = field(
        "Oscillating list", "Forbid moves only for a spell after a local optimum.", False
    )
    asymmetric: bool = field(
        "Asymmetric lists",
        "Forbid removing an added unit, and for a shorter time adding a removed one.",
        False,
    )
    return_tenure: int = field(
        "Return list length",
        "With asymmetric lists, for how many moves a removed unit stays out.",
        10,
        ge=0,
        le=10**6,
    )
