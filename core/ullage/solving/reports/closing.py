"""The limits on a tank's closing stock, on the chart of its level."""

from ullage.plant.tank import Tank
from ullage.solving.reports.charts import Limit

_SHARE = 0.05  # of the horizon


def closing_limits(tank: Tank, horizon: float) -> list[Limit]:
    """Short dashes at the end of the horizon."""
    limits = {"Min closing stock": tank.min_closing or None, "Max closing stock": tank.max_closing}
    times = [(1 - _SHARE) * horizon, horizon]
    return [Limit(name, [level, level], times) for name, level in limits.items() if level is not None]
