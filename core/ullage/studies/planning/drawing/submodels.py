"""Which units are CDUs, and each mode of the others as a yield table."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ullage.plant.conversion import ProductQuality, YieldShift
from ullage.plant.modes import Mode
from ullage.plant.plant import Plant


@dataclass(frozen=True, eq=False)
class Submodel:
    """All figures are for a unit of feed."""

    mode: Mode
    unit: str
    feeds: Mapping[str, float]
    side_inputs: Mapping[str, float]
    yields: Mapping[str, float]
    shifts: Sequence[YieldShift]
    qualities: Mapping[str, Mapping[str, ProductQuality]]
    """By product and property."""

    @property
    def time(self) -> float:
        """At its full rate."""
        return 1 / self.mode.full_rate

    @property
    def cost(self) -> float:
        return self.mode.feed_cost + self.mode.running_cost * self.time

    def shifts_of(self, material: str, is_product: bool) -> list[YieldShift]:
        """A material that is both made and used shifts as a product."""
        concerned = is_product or material not in self.yields
        return [shift for shift in self.shifts if concerned and shift.changes.get(material)]

    def named_feed(self, row: ProductQuality) -> str | None:
        """The feed whose value a row passes on, unless that is all that this mode consumes."""
        return None if list(self.feeds) == [row.feed] else row.feed


def conversion_units(plant: Plant) -> set[str]:
    """A unit with nothing under Planned as converts if it has modes and sends no cuts."""
    with_modes, cuts = {mode.unit for mode in plant.modes}, {cut.id for cut in plant.cuts}
    undecided = {
        unit.id for unit in plant.continuous_units if unit.planned_as is None and unit.id in with_modes
    }
    takers = {pool.id for pool in plant.pools if pool.cuts}
    distilling = {
        route.source
        for route in (plant.routes.values() if undecided else ())
        if route.target in takers or any(line.material in cuts for line in route.lines)
    }
    return {unit.id for unit in plant.continuous_units if unit.planned_as == "conversion"} | (
        undecided - distilling
    )


def submodels(plant: Plant) -> list[Submodel]:
    """A mode that neither takes nor gives is a stop, which a plan has no need of."""
    shifts, rows = defaultdict(list), defaultdict(list)
    for shift in (each for each in plant.yield_shifts if each.property):
        shifts[shift.mode].append(shift)
    for row in plant.product_qualities:
        rows[row.mode or row.unit].append(row)
    return [
        _submodel(mode, mode.unit, shifts[mode.id], [*rows[mode.unit], *rows[mode.id]])
        for mode in plant.modes
        if mode.unit and mode.full_rate > 0
    ]


def _submodel(mode: Mode, unit: str, shifts: list[YieldShift], rows: list[ProductQuality]) -> Submodel:
    shifted = {material for shift in shifts for material in shift.changes}

    def per_feed(rates: Mapping[str, float]) -> dict[str, float]:
        return {id: rate / mode.full_rate for id, rate in rates.items() if rate or id in shifted}

    feeds = {id: share for id, share in per_feed(mode.consumes).items() if share}
    qualities: dict[str, dict[str, ProductQuality]] = {id: {} for id in per_feed(mode.produces)}
    for row in rows:
        if row.product in qualities and row.property:
            qualities[row.product][row.property] = row
    return Submodel(mode, unit, feeds, per_feed(mode.side_inputs), per_feed(mode.produces), shifts, qualities)
