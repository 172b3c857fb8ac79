"""What a CDU makes of crude: its blends and cuts, and three ways to state the yields."""

from typing import ClassVar

from ullage.plant.record import Named, Number, Record, Values, field


class Cut(Named):
    """The order of the table is the order of boiling, lightest first."""

    noun: ClassVar[str] = "cut"


class Blend(Named):
    """A kind of feed, with the mode in which any CDU distils it."""

    noun: ClassVar[str] = "blend"

    min_cut_points: Values = field(
        "Min cut points",
        "The lowest temperature at which each cut but the last may end. Not for a yield table.",
        {},
        unit="{temperature}",
        refers="cuts",
        spread="{} ends from",
        at_most="max_cut_points",
    )
    max_cut_points: Values = field(
        "Max cut points",
        "The highest temperature at which each cut may end. Empty fixes the cut point at the lowest.",
        {},
        unit="{temperature}",
        refers="cuts",
        spread="{} ends by",
    )

    def cut_point_range(self, cut: str) -> tuple[float, float] | None:
        given = [limits[cut] for limits in (self.min_cut_points, self.max_cut_points) if cut in limits]
        return (given[0], given[-1]) if given else None


class Distillate(Record):
    """A share of a crude, with its qualities."""

    crude: str | None = field("Crude", "The crude that is distilled.", refers="materials", owner=True)


class CutYield(Distillate):
    noun: ClassVar[str] = "yield"

    blend: str | None = field("Blend", "The blend in which it is distilled.", refers="blends", owner=True)
    cut: str | None = field("Cut", "The cut that it gives.", refers="cuts", owner=True)
    share: Number = field("Yield", "The amount of the cut from each unit of crude.", 0.0, ge=0, le=2)
    qualities: Values = field("Qualities", "The cut's properties.", {}, refers="properties", spread="{}")
    unit: str | None = field(
        "CDU",
        "The CDU that gives this yield. Empty means any that has no rows of its own for the crude and blend.",
        refers="continuous_units",
        owner=True,
    )


class AssayFraction(Distillate):
    """A narrow boiling range. It starts where the crude's previous fraction ends."""

    noun: ClassVar[str] = "assay fraction"

    end: Number = field("Ends at", "The top of its boiling range.", 0.0, unit="{temperature}")
    share: Number = field("Yield", "The amount of the fraction in each unit of crude.", 0.0, ge=0, le=1)
    qualities: Values = field("Qualities", "Its properties.", {}, refers="properties", spread="{}")


class RunCut(Distillate):
    """One cut of a simulated or measured run."""

    noun: ClassVar[str] = "run result"

    run: str = field("Run", "The same label on the rows of all cuts of one run.", "")
    cut: str | None = field("Cut", "The cut that was measured.", refers="cuts", owner=True)
    end: Number | None = field("Ends at", "Its cut point. Empty for the last cut.", unit="{temperature}")
    share: Number = field("Yield", "The amount of the cut from each unit of crude.", 0.0, ge=0, le=2)
    qualities: Values = field("Qualities", "The cut's properties.", {}, refers="properties", spread="{}")
