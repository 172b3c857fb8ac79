"""The plan and the crude schedule as one problem (Mouret 2010, chapter 6)."""

from typing import TYPE_CHECKING

from ullage.solving.study import Method, PaletteEntry, StudyKind
from ullage.solving.study.palette import BERTH, CONVERSION_UNIT, MANIFOLD, PRODUCT
from ullage.studies.refinery.data import LagrangianOptions, RefineryPlan, RefineryStudy, SlotCount

KIND = StudyKind(
    title="Plan and schedule",
    question="Which plan earns most and can be scheduled?",
    first_steps=(
        "Draw a berth, tanks, a CDU, pools and products, and join them with lines. Under Data, list the "
        "crudes, cargoes, blends, cuts and yields. Give each charging tank its blend, and each pool its cuts."
    ),
    data=RefineryStudy,
    plan=RefineryPlan,
    methods=(
        Method("auto", "A search over sequences, each solved together with its plan, and a bound."),
        Method(
            "lagrangian", "The schedule sells crude to the plan, at prices that adapt.", LagrangianOptions
        ),
        Method("sequential", "Plan first, then schedule as near to the plan as can be.", SlotCount),
        Method("full-space", "The whole model at once, by spatial branch and bound.", SlotCount),
    ),
    palette=(
        BERTH,
        PaletteEntry(
            "Pipeline",
            "supplies",
            "Delivers batches of crude to the tanks, or a blending component to the pools.",
            (("name", "Pipeline 1"), ("type", "pipeline")),
        ),
        PaletteEntry(
            "Tank", "tanks", "Before a CDU it blends crude; after one it carries stock over periods."
        ),
        PaletteEntry(
            "CDU",
            "continuous_units",
            "Distils crude into cuts, without pause.",
            (("name", "CDU 1"), ("planned_as", "CDU")),
        ),
        CONVERSION_UNIT,
        PaletteEntry("Pool", "pools", "Takes cuts from the CDUs, and mixes them."),
        PRODUCT,
        MANIFOLD,
    ),
    plant_tables=(
        *("properties", "materials", "supplies", "tanks", "continuous_units", "pools", "outlets"),
        *("blends", "cuts", "yields", "assays", "cdu_runs", "modes", "yield_shifts", "product_qualities"),
        *("resources", "manifolds", "lines"),
    ),
    has_preview=True,
)

if TYPE_CHECKING:
    from ullage.solving.parts import Conforming
    from ullage.studies.refinery import checks, desk, problem, replay, report

    Conforming[RefineryStudy, RefineryPlan](checks, problem, replay, report, preview=report, desk=desk)
