"""Which order goes on which unit, and when? (Mouret 2010, §2.7 and §2.8)"""

from typing import TYPE_CHECKING

from ullage.solving.study import Method, PaletteEntry, StudyKind
from ullage.studies.batch.data import BatchPlan, BatchStudy, SlotOptions

KIND = StudyKind(
    title="Batch orders",
    question="Which order goes on which unit, and when?",
    first_steps=(
        "Drag batch units onto the flowsheet and draw lines from each stage to the next; a manifold joins "
        "many to many. Then list the orders under Data, each with its time on the units that can take it."
    ),
    data=BatchStudy,
    plan=BatchPlan,
    methods=(
        Method("auto", "Dispatching rules and annealing for plans, with CP-SAT for bounds and proofs."),
        Method("cp", "Constraint programming with CP-SAT."),
        Method("mos", "Priority slots that each hold several operations (Mouret 2010).", SlotOptions),
        Method("mos-sst", "Priority slots whose operations start together (Mouret 2010).", SlotOptions),
        Method("mos-fst", "Priority slots that start on a fixed time grid (Mouret 2010).", SlotOptions),
        Method("sos", "Priority slots that each hold one operation (Mouret 2010).", SlotOptions),
    ),
    palette=(
        PaletteEntry("Batch unit", "batch_units", "Works on one order at a time.", (("name", "Unit 1"),)),
        PaletteEntry("Manifold", "manifolds", "Joins every unit of one stage to every unit of the next."),
        PaletteEntry(
            "Supply",
            "supplies",
            "Optional: orders then start only on the units that it feeds.",
            (("type", "pipeline"),),
        ),
        PaletteEntry("Outlet", "outlets", "Optional: orders then end only on the units that reach it."),
    ),
    plant_tables=("batch_units", "manifolds", "supplies", "outlets", "lines"),
    measures=(("time", "hour"), ("amount", "t")),
    has_preview=True,
)

if TYPE_CHECKING:
    from ullage.solving.parts import Conforming
    from ullage.studies.batch import checks, desk, problem, replay, report

    Conforming[BatchStudy, BatchPlan](checks, problem, replay, report, preview=report, desk=desk)
