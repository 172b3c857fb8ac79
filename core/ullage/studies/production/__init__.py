"""How much of what do I make on each unit, and when? (after Kondili, Pantelides and Sargent 1993)"""

from typing import TYPE_CHECKING

from ullage.solving.study import Method, PaletteEntry, StudyKind
from ullage.solving.study.palette import MANIFOLD
from ullage.studies.production.data import MilpOptions, ProductionPlan, ProductionStudy

KIND = StudyKind(
    title="Production schedule",
    question="How much of what do I make on each unit, and when?",
    first_steps=(
        "Drag supplies, units, tanks and outlets onto the flowsheet, draw the lines between them, and give each "
        "supply, tank and outlet its material. Then say under Recipes what each task takes and gives, and which "
        "units can run it."
    ),
    data=ProductionStudy,
    plan=ProductionPlan,
    methods=(
        Method(
            "auto", "A dispatcher and a search for plans, with exact models for windows, bounds and proofs."
        ),
        Method(
            "milp",
            "The state-task network on a time grid (Kondili 1993), or on movable instants where times depend on size.",
            MilpOptions,
        ),
    ),
    palette=(
        PaletteEntry("Supply", "supplies", "Where a raw material is bought.", (("type", "pipeline"),)),
        PaletteEntry("Batch unit", "batch_units", "Runs one batch at a time.", (("name", "Reactor 1"),)),
        PaletteEntry(
            "Continuous", "continuous_units", "A unit that runs one mode at a time, for any length of time."
        ),
        PaletteEntry("Tank", "tanks", "Holds one material between two steps."),
        PaletteEntry("Outlet", "outlets", "Where a product is sold, or waits for its shipments."),
        MANIFOLD,
    ),
    plant_tables=(
        "materials",
        "supplies",
        "batch_units",
        "continuous_units",
        "modes",
        "tanks",
        "outlets",
        "resources",
        "manifolds",
        "lines",
    ),
    measures=(("time", "hour"), ("amount", "t"), ("money", "$")),
    mends_plans=True,
)

if TYPE_CHECKING:
    from ullage.solving.parts import Conforming
    from ullage.studies.production import checks, desk, problem, replay, report

    Conforming[ProductionStudy, ProductionPlan](checks, problem, replay, report, desk=desk)
