"""Which stream does each blocked-out unit run? After Bose and Bhattacharya."""

from typing import TYPE_CHECKING

from ullage.solving.study import Method, PaletteEntry, StudyKind
from ullage.solving.study.palette import MANIFOLD
from ullage.studies.cascade.data import BranchOptions, CascadePlan, CascadeStudy

KIND = StudyKind(
    title="Blocked-out units",
    question="Which stream does each blocked-out unit run?",
    first_steps=(
        "Draw units in a row, with a tank for each stream before and after each unit, or name them under "
        "Streams to have them drawn. Enter the rates, yields, stocks and costs under Streams, and the "
        "liftings under Data."
    ),
    data=CascadeStudy,
    plan=CascadePlan,
    methods=(
        Method("auto", "Finds a good plan at once, then improves it until it is proven best."),
        Method("dfbb", "The depth-first branch and bound of Bose and Bhattacharya.", BranchOptions),
        Method("exact", "One exact model, solved by CP-SAT."),
    ),
    palette=(
        PaletteEntry("Supply", "supplies", "Where the raw streams come from.", (("type", "pipeline"),)),
        PaletteEntry("Tank", "tanks", "Holds one stream before or after a unit."),
        PaletteEntry("Unit", "continuous_units", "Runs one stream at a time, without pause."),
        PaletteEntry("Outlet", "outlets", "Where the products are lifted."),
        MANIFOLD,
    ),
    plant_tables=(
        "materials",
        "supplies",
        "tanks",
        "continuous_units",
        "modes",
        "outlets",
        "manifolds",
        "lines",
    ),
    measures=(("amount", "t"), ("money", "$")),
)

if TYPE_CHECKING:
    from ullage.solving.parts import Conforming
    from ullage.studies.cascade import checks, desk, problem, replay, report

    Conforming[CascadeStudy, CascadePlan](checks, problem, replay, report, desk=desk)
