"""Refinery planning and pooling (Mouret 2010, §6.2.1 and appendix D)."""

from typing import TYPE_CHECKING

from ullage.solving.study import Method, PaletteEntry, StudyKind
from ullage.solving.study.palette import CONVERSION_UNIT, MANIFOLD, PRODUCT
from ullage.studies.planning.data import LocalOptions, Plan, PlanningStudy

KIND = StudyKind(
    title="Refinery plan",
    question="What do I buy, how do I cut it and what do I blend?",
    first_steps=(
        "Draw supplies, units, pools and products, and join them with lines. List the properties and the materials, "
        "give each supply its material, each unit its yields under Submodels, and each product its price and limits."
    ),
    data=PlanningStudy,
    plan=Plan,
    methods=(
        Method("auto", "A local search for plans, beside a global search for the bound and the proof."),
        Method(
            "local", "Successive linear programming from several starts. It proves nothing.", LocalOptions
        ),
        Method("global", "Spatial branch and bound, which ends with a proof."),
    ),
    palette=(
        PaletteEntry(
            "Supply", "supplies", "A crude or a blending component to buy.", (("type", "pipeline"),)
        ),
        PaletteEntry(
            "CDU", "continuous_units", "Distils crude into cuts.", (("name", "CDU 1"), ("planned_as", "CDU"))
        ),
        CONVERSION_UNIT,
        PaletteEntry("Pool", "pools", "A point where streams mix."),
        PaletteEntry("Tank", "tanks", "A pool that carries stock from one period to the next."),
        PRODUCT,
        MANIFOLD,
    ),
    plant_tables=(
        "properties",
        "materials",
        "supplies",
        "continuous_units",
        "modes",
        "yield_shifts",
        "product_qualities",
        "resources",
        "pools",
        "tanks",
        "outlets",
        "cuts",
        "blends",
        "yields",
        "assays",
        "cdu_runs",
        "manifolds",
        "lines",
    ),
    has_schedule=False,
    has_preview=True,
)

if TYPE_CHECKING:
    from ullage.solving.parts import Conforming
    from ullage.studies.planning import checks, problem, replay, report

    Conforming[PlanningStudy, Plan](checks, problem, replay, report, preview=report)
