"""Which mode does each unit run in each period? After Persson et al. (2004)."""

from typing import TYPE_CHECKING

from ullage.solving.study import Method, PaletteEntry, StudyKind
from ullage.solving.study.palette import MANIFOLD
from ullage.studies.modes.data import MilpOptions, ModesPlan, ModesStudy, TabuOptions

KIND = StudyKind(
    title="Run modes",
    question="Which mode does each unit run each day?",
    first_steps=(
        "Draw your units and tanks, and join them with lines. Give each tank its material and each unit its "
        "modes, with one that does nothing if the unit can stop. Then fill in the Shipments tab."
    ),
    data=ModesStudy,
    plan=ModesPlan,
    methods=(
        Method("auto", "Anneals and recombines schedules on every core, and bounds the cost."),
        Method("tabu", "The tabu search of Persson et al. (2004).", TabuOptions),
        Method("milp", "A mixed-integer model, which proves the best plan of a small plant.", MilpOptions),
    ),
    palette=(
        PaletteEntry("Tank", "tanks", "Holds one material between its min level and its capacity."),
        PaletteEntry("Unit", "continuous_units", "Runs one of its modes in each period."),
        MANIFOLD,
    ),
    plant_tables=("continuous_units", "modes", "tanks", "materials", "resources", "manifolds", "lines"),
    measures=(("time", "day"), ("amount", "t")),
)

if TYPE_CHECKING:
    from ullage.solving.parts import Conforming
    from ullage.studies.modes import checks, desk, problem, replay, report

    Conforming[ModesStudy, ModesPlan](checks, problem, replay, report, desk=desk)
