"""The data of a planning study, and its plan."""

from typing import ClassVar, Literal

from ullage.plant.record import Model, Named, Number, Record, field
from ullage.solving.study import Goal, Options, Study

MOST_PERIODS = 120


class Terms(Record):
    """What differs in one period from the figures on the drawing. An empty cell changes nothing."""

    noun: ClassVar[str] = "period's terms"

    equipment: str | None = field(
        "Equipment",
        "The supply, unit or product concerned.",
        refers=("supplies", "continuous_units", "outlets"),
        owner=True,
    )
    period: int = field("Period", "The period in which these terms hold, counted from 1.", 1, ge=1)
    price: Number | None = field(
        "Price",
        "The cost of each unit bought or fed, or the price of each sold.",
        unit="{money}/{amount}",
    )
    min_amount: Number | None = field(
        "Min amount", "The least to buy, feed or sell.", unit="{amount}", at_most="max_amount", ge=0
    )
    max_amount: Number | None = field("Max amount", "The most to buy, feed or sell.", unit="{amount}", ge=0)


_COUNTED = ("lines", "supplies", "continuous_units", "pools", "tanks", "outlets")


class FlowLimit(Named):
    noun: ClassVar[str] = "limit"

    flows: tuple[str, ...] = field(
        "Sum of",
        "What these lines carry, these supplies send, and these units, pools, tanks and products receive.",
        (),
        refers=_COUNTED,
    )
    min_amount: Number | None = field(
        "Min amount", "The least of that sum in a period.", unit="{amount}", at_most="max_amount", ge=0
    )
    max_amount: Number | None = field(
        "Max amount", "The most of that sum in a period.", unit="{amount}", ge=0
    )
    whole: tuple[str, ...] = field(
        "Relative to", "A second sum, for a limit on a share or a ratio.", (), refers=_COUNTED
    )
    min_ratio: Number | None = field(
        "Min ratio", "The first sum is at least this times the second.", at_most="max_ratio", ge=0
    )
    max_ratio: Number | None = field("Max ratio", "The first sum is at most this times the second.", ge=0)
    period: int | None = field("Period", "The period in which it holds. Empty means each one.", ge=1)


class Pairing(Record):
    noun: ClassVar[str] = "pairing"

    line: str | None = field("Line", "It may be used in a period only…", refers="lines", owner=True)
    needs: str | None = field(
        "Only with", "…if this line is used too, which needs a min if used.", refers="lines", owner=True
    )


class PlanningRules(Study):
    """What a refinery study shares with a planning study."""

    yields_from: Literal["table", "assays", "network"] = field(
        "Yields from",
        "The yield table; the assays, with cut points as decisions; or a network fitted to the CDU runs.",
        "table",
    )
    flows_in: Literal["volume", "mass"] = field(
        "Flows in", "What the amounts measure. A property that blends by the other needs a density.", "volume"
    )
    min_throughput: Number | None = field(
        "Min throughput",
        "The least that all CDUs together distil in each period.",
        unit="{amount}",
        at_most="max_throughput",
        ge=0,
    )
    max_throughput: Number | None = field(
        "Max throughput", "The most that all CDUs together distil in each period.", unit="{amount}", ge=0
    )
    hidden_nodes: int = field(
        "Hidden nodes",
        "The size of the network that is fitted to the CDU runs.",
        12,
        advanced=True,
        ge=1,
        le=64,
    )
    terms: tuple[Terms, ...] = field("Terms by period", "Prices and limits that change between periods.", ())
    flow_limits: tuple[FlowLimit, ...] = field("Limits on flows", "On any sum, share or ratio of flows.", ())
    pairings: tuple[Pairing, ...] = field(
        "Pairings", "Lines that may be used only together with another.", ()
    )

    def goal(self) -> Goal:
        return Goal("Profit", "max")


class PlanningStudy(PlanningRules):
    kind: ClassVar[str] = "planning"

    periods: int = field("Periods", "How many periods to plan.", 1, ge=1, le=MOST_PERIODS)
    period_length: Number = field(
        "Period length", "Turns rates and holding costs into figures for a period.", 1.0, unit="{time}", gt=0
    )


class LocalOptions(Options):
    patience: int = field("Patience", "Ends after this many starts in a row that gain nothing.", 150, ge=1)


class Flow(Model):
    """What goes along a route, apart from a CDU's feeds and the cuts that pools take by their lists.

    A stage is a period, counted from 0, except that a refinery may split the first period into its batches.
    """

    source: str
    target: str
    amount: float
    stage: int = 0
    material: str = ""
    """The product, feed or cut as which it leaves or enters a unit."""


class ModeRun(Model):
    mode: str
    amount: float
    """Its feed."""
    stage: int = 0


class Disposal(Model):
    source: str
    amount: float
    stage: int = 0
    material: str = ""
    """A unit's product. Empty for a pool."""


class Feed(Model):
    source: str
    unit: str
    blend: str
    amount: float
    stage: int = 0
    material: str = ""
    """The product, if it comes straight from a unit."""


class Routing(Model):
    """What takes one of several ways between two places, in a stage's period. The rest takes the widest."""

    lines: tuple[str, ...]
    amount: float
    stage: int = 0


class CutPoints(Model):
    blend: str
    temperatures: dict[str, float]
    stage: int = 0


LimitKind = Literal[
    "amount", "throughput", "stock", "line", "share", "quality", "sum", "ratio", "time", "resource"
]


class Marginal(Model):
    """What the profit gains for each unit by which a binding limit is raised, near this plan."""

    kind: LimitKind | Literal["cut point"]
    about: str
    detail: str = ""
    """The id of the property, of the cut, or of the place that a line has a share in."""
    stage: int = 0
    side: Literal["min", "max"]
    limit: float
    value: float


class Worth(Model):
    """What one more unit of a stream would add to the profit, near this plan. For a supply, before its price."""

    place: str
    material: str = ""
    """A unit's product, or a CDU's cut."""
    stage: int = 0
    value: float


class FittedNetwork(Model):
    """One hidden tanh layer from a crude and its cut points to the yields and qualities (eq. D.1 to D.4)."""

    crudes: dict[str, tuple[float, ...]]
    """The first inputs, for each crude. The cut points follow them."""
    outputs: tuple[tuple[str, str], ...]
    """A cut with a property, or with "" for its yield."""
    hidden: tuple[tuple[float, ...], ...]
    """For each node, the weights of the inputs and then the bias."""
    output: tuple[tuple[float, ...], ...]
    held_out: tuple[tuple[str, str], ...]
    """The crude and the label of each run that the fit never saw."""


class Plan(Model):
    flows: tuple[Flow, ...] = ()
    feeds: tuple[Feed, ...] = ()
    runs: tuple[ModeRun, ...] = ()
    disposals: tuple[Disposal, ...] = ()
    routings: tuple[Routing, ...] = ()
    cut_points: tuple[CutPoints, ...] = ()
    marginals: tuple[Marginal, ...] = ()
    worths: tuple[Worth, ...] = ()
    network: FittedNetwork | None = None
    """Kept with the plan, since a fit on another computer may differ in its last digits."""
