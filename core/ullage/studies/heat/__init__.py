"""Heat recovery: the least utility, then the fewest matches between hot and cold streams."""

from typing import TYPE_CHECKING

from ullage.solving.study import Method, PaletteEntry, StudyKind
from ullage.studies.heat.data import HeatPlan, HeatStudy, TabuOptions

KIND = StudyKind(
    title="Heat recovery",
    question="How little utility, and how few exchangers?",
    first_steps=(
        "Drag hot and cold streams onto the flowsheet, or type them into the Streams table: two temperatures "
        "and a heat capacity flow or a duty for each. The utility targets appear as you type. "
        "Run to find the matches."
    ),
    data=HeatStudy,
    plan=HeatPlan,
    methods=(
        Method("auto", "Splits off groups that balance, anneals the rest, and proves what it can."),
        Method("tabu", "The published tabu search, with its recency and frequency lists.", TabuOptions),
        Method("milp", "The transshipment model, solved to a proof if time allows."),
    ),
    palette=(
        PaletteEntry("Hot stream", "streams", "A stream to be cooled.", (("type", "hot"), ("name", "H1"))),
        PaletteEntry("Cold stream", "streams", "A stream to be heated.", (("type", "cold"), ("name", "C1"))),
        PaletteEntry(
            "Hot utility",
            "streams",
            "Steam, hot oil or a furnace.",
            (("type", "hot utility"), ("name", "Steam 1")),
        ),
        PaletteEntry(
            "Cold utility",
            "streams",
            "Cooling water, air or a refrigerant.",
            (("type", "cold utility"), ("name", "Cooling 1")),
        ),
    ),
    plant_tables=("streams",),
    measures=(("money", "$"),),
    has_schedule=False,
    has_preview=True,
)

if TYPE_CHECKING:
    from ullage.solving.parts import Conforming
    from ullage.studies.heat import checks, problem, replay, report

    Conforming[HeatStudy, HeatPlan](checks, problem, replay, report, preview=report)
