"""What the replay of a plan records."""

from dataclasses import dataclass, field

from ullage.plant.modes import Resource
from ullage.plant.tank import Tank
from ullage.solving.study.verdict import Verdict


@dataclass
class Stock:
    """The history of a tank, or of several that work as one. Lists hold a value for each period."""

    material: str
    tanks: list[Tank]
    min_levels: list[list[float]]  # for each tank
    capacities: list[list[float]]
    output: list[float]
    largest_flow: float = 0.0
    closing: list[float] = field(default_factory=list)
    outside: list[float] = field(default_factory=list)
    """Above the capacity if positive, below the min level if negative."""

    @property
    def name(self) -> str:
        return " + ".join(tank.name for tank in self.tanks)

    def limits(self, time: int) -> tuple[list[float], list[float]]:
        """The least and the most that each tank may hold at the end of a period."""
        lows, highs = [each[time] for each in self.min_levels], [each[time] for each in self.capacities]
        for place, tank in enumerate(self.tanks) if time == len(self.output) - 1 else ():
            lows[place] = max(lows[place], tank.min_closing or 0.0)
            if tank.max_closing is not None:
                highs[place] = min(highs[place], tank.max_closing)
        return lows, highs

    def tank_levels(self) -> list[list[float]]:
        """Each tank's level from time 0. Those that work as one are equally full between their limits."""
        if len(self.tanks) == 1:
            return [[self.tanks[0].opening_level, *self.closing]]
        levels = [[tank.opening_level] for tank in self.tanks]
        for time, closing in enumerate(self.closing):
            lows, highs = self.limits(time)
            rooms = [high - low for high, low in zip(highs, lows, strict=True)]
            for own, low, room in zip(levels, lows, rooms, strict=True):
                share = room / sum(rooms) if sum(rooms) > 0 else 1 / len(rooms)
                own.append(low + share * (closing - sum(lows)))
        return levels


@dataclass(frozen=True)
class Usage:
    resource: Resource
    used: list[float]
    limit: list[float]
    over: list[float]


@dataclass(frozen=True, kw_only=True)
class ModesVerdict(Verdict):
    stocks: list[Stock]
    usages: list[Usage]
    changes: dict[tuple[str, int], float]
    """The cost of each change of mode, by unit and time."""
    tanks_used: dict[str, list[tuple[str, str]]]
    """The (source, target) of everything that flows in each mode."""
    carried: dict[str, float]
    """What passes through each line over the horizon."""
    lines_used: dict[tuple[str, int], tuple[str, ...]]
    """By unit and time."""
