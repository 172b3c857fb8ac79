"""What a heat recovery study adds to the streams, and what it answers with."""

from typing import ClassVar, Literal

from ullage.plant.heat_stream import HeatStream
from ullage.plant.plant import Plant
from ullage.plant.record import Model, Number, Record, field
from ullage.solving.study import Goal, Options, Study

UNLISTED_HOT = HeatStream(id="unlisted hot utility", name="Hot utility", type="hot utility")
UNLISTED_COLD = HeatStream(id="unlisted cold utility", name="Cold utility", type="cold utility")
TOKEN_SHARE = 0.01


def streams_in_use(plant: Plant) -> list[HeatStream]:
    """The streams with a load, and the utilities: if none is listed, two that serve at any temperature."""
    streams = [stream for stream in plant.streams if stream.is_utility or stream.load > 0]
    return streams if any(each.is_utility for each in streams) else [*streams, UNLISTED_HOT, UNLISTED_COLD]


class MatchRule(Record):
    noun: ClassVar[str] = "match rule"

    hot: str | None = field("Hot", "The stream or utility that gives heat.", refers="streams", owner=True)
    cold: str | None = field("Cold", "The stream or utility that takes it.", refers="streams", owner=True)
    rule: Literal["forbid", "require"] = field("Rule", "Whether the two may not, or must, meet.", "forbid")
    min_duty: Number | None = field(
        "Min duty",
        "The least that a required match must carry. Empty means 1% of the smaller stream's duty.",
        unit="{power}",
        gt=0,
    )

    def least_duty(self, hot: HeatStream, cold: HeatStream) -> float:
        return self.min_duty or TOKEN_SHARE * min(each.load for each in (hot, cold) if not each.is_utility)


class HeatStudy(Study):
    kind: ClassVar[str] = "heat"

    minimum_approach: Number = field(
        "Minimum approach",
        "The least temperature difference in any exchanger, for streams without a shift of their own.",
        10.0,
        unit="{temperature}",
        ge=0,
        le=1e4,
    )
    match_rules: tuple[MatchRule, ...] = field("Match rules", "Pairs that may not, or must, meet.", ())

    def goal(self) -> Goal:
        return Goal("Matches", "min", "")


class Match(Model):
    """A hot and a cold stream that exchange heat, in one shell or several."""

    hot: str
    cold: str
    portions: tuple[tuple[float, float, float], ...]
    """(top, bottom, duty): heat passed between two neighbouring shifted supply temperatures, or at one."""

    @property
    def duty(self) -> float:
        return sum(duty for _, _, duty in self.portions)


class HeatPlan(Model):
    matches: tuple[Match, ...] = ()


class TabuOptions(Options):
    neighbours: int | None = field(
        "Neighbours", "How many single changes to try in each iteration. Empty means all.", ge=1
    )
    recency_length: int = field("Recency list", "How many recent steps uphill stay tabu.", 20, ge=1, le=10**6)
    frequency_length: int = field(
        "Frequency list",
        "How many revisited networks are remembered, and how many revisits force a restart.",
        10,
        ge=1,
        le=10**6,
    )
