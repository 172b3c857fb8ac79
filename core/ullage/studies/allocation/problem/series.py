"""How units in series share a block's work, when they may hand over only during some of its tasks."""

from collections.abc import Iterable
from functools import lru_cache

_ROUNDING = 1e-12


def unbroken_spans(tasks: Iterable[tuple[float, bool]]) -> tuple[tuple[float, float], ...]:
    """From each task's minutes and whether it says no series: the stretches within which no cut may fall."""
    spans: list[tuple[float, float]] = []
    start, joins = 0.0, False
    for minutes, no_series in tasks:
        if no_series:
            spans.append((spans.pop()[0] if joins else start, start + minutes))
        start, joins = start + minutes, no_series
    return tuple(spans)


@lru_cache(maxsize=20_000)
def longest_piece(total: float, spans: tuple[tuple[float, float], ...], units: int) -> float:
    """The least that the busiest unit can be left with.

    Each unit in turn takes all that it may within a limit. While work is left over, the limit rises to the
    least at which some unit would get to the end of a span that stopped it, or the last to the end of all.
    """
    limit, slack = total / units, _ROUNDING * total
    while True:
        anchor, pieces, rises = 0.0, 0, []
        for _ in range(units):
            pieces += 1
            cut = anchor + pieces * limit
            if cut >= total - slack:
                return limit
            for start, end in spans:
                if start < cut < end - slack:
                    rises.append((end - anchor) / pieces)
                    anchor, pieces = start, 0
                    break
        limit = min([*rises, (total - anchor) / pieces] if pieces else rises)
