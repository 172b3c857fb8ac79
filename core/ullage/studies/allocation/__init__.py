"""Which units of an existing batch plant should make one recipe (Cavin et al. 2004)."""

from typing import TYPE_CHECKING

from ullage.solving.study import Method, PaletteEntry, StudyKind
from ullage.solving.study.palette import MANIFOLD
from ullage.studies.allocation.data import (
    AllocationPlan,
    AllocationStudy,
    DescentOptions,
    ProofOptions,
    TabuOptions,
)

KIND = StudyKind(
    title="Equipment allocation",
    question="Which of my vessels should make this recipe?",
    first_steps=(
        "Under Data, list the classes of equipment with their operations, and the tasks of the recipe. "
        "Draw the batch units, give each a class and a volume, and join them with lines."
    ),
    data=AllocationStudy,
    plan=AllocationPlan,
    methods=(
        Method("auto", "A design at once, then the proven best on all three objectives.", ProofOptions),
        Method("exact", "Proves throughput, units and floors in turn, with no local search.", ProofOptions),
        Method("tabu", "The tabu search of Cavin et al. (2004). It proves nothing.", TabuOptions),
        Method("descent", "Steepest descent from random designs, the paper's baseline.", DescentOptions),
        Method("own", "Searches nothing: scores the design in the table Own design."),
    ),
    palette=(
        PaletteEntry("Batch unit", "batch_units", "A reactor, vessel, centrifuge or dryer."),
        MANIFOLD,
    ),
    plant_tables=("batch_units", "classes", "linings", "manifolds", "lines"),
    measures=(("time", "hour"), ("amount", "kg")),
)

if TYPE_CHECKING:
    from ullage.solving.parts import Conforming
    from ullage.studies.allocation import checks, problem, replay, report

    Conforming[AllocationStudy, AllocationPlan](checks, problem, replay, report)
