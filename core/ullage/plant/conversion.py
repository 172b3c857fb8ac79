"""How a unit's yields, and the qualities of its products, follow the quality of its feed."""

from typing import ClassVar

from ullage.plant.record import Number, Record, Values, field


class YieldShift(Record):
    """The delta of a base-and-delta submodel. The mode's own figures are the base."""

    noun: ClassVar[str] = "yield shift"

    unit: str | None = field("Unit", "The unit that runs the mode.", refers="continuous_units", owner=True)
    mode: str | None = field("Mode", "The mode whose yields shift.", refers="modes", owner=True)
    property: str | None = field(
        "Property", "The property of the feed that shifts them.", refers="properties", owner=True
    )
    base: Number = field("Base", "The feed's value at which the mode's own yields hold.", 0.0)
    step: Number = field("Step", "The rise in that value for which the changes are given.", 1.0, gt=0)
    changes: Values = field(
        "Changes",
        "For each step, what is added to each product or side input, per unit of feed.",
        {},
        refers="materials",
    )


class ProductQuality(Record):
    """It takes the place of the material's own value."""

    noun: ClassVar[str] = "product quality"

    unit: str | None = field(
        "Unit", "The unit that makes the product.", refers="continuous_units", owner=True
    )
    mode: str | None = field(
        "Mode", "The mode in which this holds. Empty means all the unit's others.", refers="modes", owner=True
    )
    product: str | None = field("Product", "The material that is made.", refers="materials", owner=True)
    property: str | None = field("Property", "The property concerned.", refers="properties", owner=True)
    value: Number = field("Fixed value", "The part of its value that does not depend on the feed.", 0.0)
    factor: Number = field("Factor", "The feed's value times this is added.", 0.0)
    feed: str | None = field(
        "Feed",
        "The one feed of the unit whose value is passed on. Empty means all that the mode consumes.",
        refers="materials",
        owner=True,
    )
