"""Crude-oil scheduling (Mouret 2010, chapters 3 to 5)."""

from typing import TYPE_CHECKING

from ullage.solving.study import Method, PaletteEntry, StudyKind
from ullage.solving.study.palette import BERTH, MANIFOLD
from ullage.studies.crude.data import CrudePlan, CrudeStudy, RollingOptions, SlotOptions

KIND = StudyKind(
    title="Crude schedule",
    question="When do I unload, blend and feed each crude?",
    first_steps=(
        "Draw a berth, tanks and a CDU, and join them with lines. Under Data, list the crudes as materials "
        "and the vessels as cargoes. Give each tank its opening stock, and the study its horizon and rates."
    ),
    data=CrudeStudy,
    plan=CrudePlan,
    methods=(
        Method("auto", "A first schedule quickly, then a search for better ones, and bounds."),
        Method("mos", "Priority slots that each hold several operations.", SlotOptions),
        Method("mos-sst", "Priority slots whose operations start together.", SlotOptions),
        Method("mos-fst", "Priority slots on a fixed time grid.", SlotOptions),
        Method("sos", "One operation in each priority slot, under a sequencing rule.", SlotOptions),
        Method("global", "As mos, going on through other sequences until the gap closes.", SlotOptions),
        Method("rolling", "One window of the horizon after another, for long horizons.", RollingOptions),
    ),
    palette=(
        BERTH,
        PaletteEntry(
            "Pipeline",
            "supplies",
            "Delivers batches at fixed times.",
            (("name", "Pipeline 1"), ("type", "pipeline")),
        ),
        PaletteEntry("Tank", "tanks", "Stores and blends crude. With a line to a CDU it is a charging tank."),
        PaletteEntry("CDU", "continuous_units", "A crude unit, fed without pause.", (("name", "CDU 1"),)),
        MANIFOLD,
    ),
    plant_tables=("properties", "materials", "supplies", "tanks", "continuous_units", "manifolds", "lines"),
)

if TYPE_CHECKING:
    from ullage.solving.parts import Conforming
    from ullage.studies.crude import checks, desk, problem, replay, report

    Conforming[CrudeStudy, CrudePlan](checks, problem, replay, report, desk=desk)
