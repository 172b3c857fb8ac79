"""The plant: every table that all studies share."""

from functools import cached_property

from ullage.plant.batch_unit import BatchUnit, EquipmentClass, Lining
from ullage.plant.columns import tables
from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.conversion import ProductQuality, YieldShift
from ullage.plant.distillation import AssayFraction, Blend, Cut, CutYield, RunCut
from ullage.plant.heat_stream import HeatStream
from ullage.plant.line import Line
from ullage.plant.manifold import Manifold
from ullage.plant.materials import Material, Property
from ullage.plant.modes import Mode, Resource
from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.plant.record import Equipment, Model, Record, field
from ullage.plant.routes import Route, find_routes
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank


class Plant(Model):
    properties: tuple[Property, ...] = field("Properties", "Qualities that blend, such as sulphur.", ())
    materials: tuple[Material, ...] = field("Materials", "Crudes, intermediates and products.", ())
    resources: tuple[Resource, ...] = field("Resources", "What units share, such as a crew or steam.", ())
    classes: tuple[EquipmentClass, ...] = field("Classes", "Kinds of batch unit and what each can do.", ())
    linings: tuple[Lining, ...] = field("Linings", "Materials of construction.", ())
    cuts: tuple[Cut, ...] = field("Cuts", "What a CDU splits crude into, lightest first.", ())
    blends: tuple[Blend, ...] = field("Blends", "Kinds of CDU feed, each distilled in its own mode.", ())
    yields: tuple[CutYield, ...] = field("Yields", "The cuts that each crude gives in each blend.", ())
    assays: tuple[AssayFraction, ...] = field("Assays", "Each crude in narrow boiling ranges.", ())
    cdu_runs: tuple[RunCut, ...] = field("CDU runs", "Simulated or measured runs to fit the yields to.", ())
    supplies: tuple[Supply, ...] = field("Supplies", "Berths, pipelines and upstream units.", ())
    tanks: tuple[Tank, ...] = field("Tanks", "Their limits and what they hold at the start.", ())
    continuous_units: tuple[ContinuousUnit, ...] = field("Units", "CDUs, hydrotreaters and the like.", ())
    modes: tuple[Mode, ...] = field("Modes", "The ways in which each unit can run.", ())
    yield_shifts: tuple[YieldShift, ...] = field("Yield shifts", "How yields follow the feed's quality.", ())
    product_qualities: tuple[ProductQuality, ...] = field(
        "Product qualities", "What a unit's products have of each property.", ()
    )
    batch_units: tuple[BatchUnit, ...] = field("Batch units", "Reactors, dryers and the like.", ())
    pools: tuple[Pool, ...] = field("Pools", "Points where streams mix.", ())
    outlets: tuple[Outlet, ...] = field("Outlets", "Where products leave the plant.", ())
    streams: tuple[HeatStream, ...] = field("Streams", "Heating and cooling duties, and utilities.", ())
    manifolds: tuple[Manifold, ...] = field("Manifolds", "Headers that join every inlet to every outlet.", ())
    lines: tuple[Line, ...] = field("Lines", "The connections on the flowsheet.", ())

    @cached_property
    def rows(self) -> dict[str, Record]:
        """Every row by id."""
        return {row.id: row for name in tables(Plant) for row in getattr(self, name)}

    @cached_property
    def equipment(self) -> dict[str, Equipment]:
        """Everything that is drawn, by id."""
        return {row.id: row for name in EQUIPMENT_TABLES for row in getattr(self, name)}

    @cached_property
    def routes(self) -> dict[tuple[str, str], Route]:
        """The ways between each connected (source, target). Studies read these, not the lines."""
        return find_routes(self.lines, {manifold.id for manifold in self.manifolds})

    def routes_from(self, source: str) -> list[Route]:
        return [route for route in self.routes.values() if route.source == source]

    def routes_into(self, target: str) -> list[Route]:
        return [route for route in self.routes.values() if route.target == target]


EQUIPMENT_TABLES = tuple(name for name, table in tables(Plant).items() if issubclass(table.row, Equipment))
