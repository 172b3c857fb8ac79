"""The thesis's priority-slot model on SCIP, which is the method `mos`."""

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.crude.data import SlotOptions
from ullage.studies.crude.methods import mos
from ullage.studies.crude.problem.site import Site


def solve(site: Site, options: Options, run: Run) -> None:
    mos.solve(site, SlotOptions(), run)
