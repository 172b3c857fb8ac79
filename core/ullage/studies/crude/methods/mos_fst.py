"""Multi-operation sequencing with fixed start times (Mouret 2010, appendix C.3)."""

from ullage.slots import Representation
from ullage.solving.running.run import Run
from ullage.studies.crude.data import SlotOptions
from ullage.studies.crude.problem.site import Site
from ullage.studies.crude.search.incumbent import Incumbent
from ullage.studies.crude.slots.search import search


def solve(site: Site, options: SlotOptions, run: Run) -> None:
    search(Incumbent(site, run), options, Representation.MOS_FST)
