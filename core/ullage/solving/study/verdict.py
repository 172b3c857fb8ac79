"""What a replay says of a plan."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Violation:
    """A broken rule. `about` holds the ids of the rows concerned.

    A method may return a plan that breaks only `soft` rules; one that breaks any other is thrown away.
    """

    message: str
    about: tuple[str, ...] = ()
    time: float | None = None
    soft: bool = False


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """A study extends this with whatever its report needs from the simulation."""

    objective: float
    breakdown: dict[str, float] = field(default_factory=dict)
    violations: tuple[Violation, ...] = ()
    tie_break: tuple[float, ...] = ()
    """Further objectives in strict order, each the lower the better."""
