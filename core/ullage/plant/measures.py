"""The project's units of measure, and how figures and times read in them."""

import math
from datetime import datetime, timedelta
from typing import Literal

from ullage.plant.record import Model, field

SECONDS = {"minute": 60.0, "hour": 3600.0, "day": 86400.0, "week": 604800.0}
_LABEL_ONLY = " Changing it relabels the numbers; it does not convert them."


def figure(value: float, digits: int = 6) -> str:
    """A number for reading: grouped thousands, no exponent and no trailing zeros."""
    if not math.isfinite(value):
        return "∞" if value > 0 else "-∞" if value < 0 else "–"
    if abs(value) < 1e-9:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{min(decimals, 9)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


class Measures(Model):
    time: Literal["minute", "hour", "day", "week"] = field(
        "Time", "The unit of every time, duration and rate." + _LABEL_ONLY, "day"
    )
    amount: str = field(
        "Amount", "The unit of stocks and transfers, such as kbbl or t." + _LABEL_ONLY, "kbbl"
    )
    money: str = field("Money", "The unit of prices and costs." + _LABEL_ONLY, "k$")
    temperature: Literal["°C", "K", "°F"] = field(
        "Temperature",
        "The temperature scale." + _LABEL_ONLY,
        "°C",
        studies=("heat", "allocation", "planning", "refinery"),
    )
    power: str = field(
        "Heat flow", "The unit of heating and cooling duties." + _LABEL_ONLY, "kW", studies=("heat",)
    )
    start: datetime | None = field("Start date", "The date at time 0. With one, times read as dates.")

    def unit(self, template: str) -> str:
        """Fill a template such as "{money}/{amount}"."""
        for name in ("time", "amount", "money", "temperature", "power"):
            template = template.replace(f"{{{name}}}", getattr(self, name))
        return template

    def quantity(self, value: float, template: str = "{amount}", digits: int = 6) -> str:
        """A figure with its unit: "1,000 kbbl" or "2 days"."""
        plural = "s" if template == "{time}" and value != 1 else ""
        return f"{figure(value, digits)} {self.unit(template)}{plural}".strip()

    def date(self, time: float) -> datetime | None:
        """The date of a time, to the second, if the project has a start date and the calendar reaches it."""
        if self.start is None:
            return None
        try:
            return self.start + timedelta(seconds=round(time * SECONDS[self.time]))
        except (OverflowError, ValueError):
            return None

    def moment(self, time: float) -> str:
        """A point in time: "day 2.5", or "Wed 6 Jan 12:00" with a start date."""
        date = self.date(time)
        return f"{date:%a} {date.day} {date:%b %H:%M}" if date else f"{self.time} {figure(round(time, 2))}"
