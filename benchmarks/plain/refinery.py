"""Schedule and plan as one bilinear model on SCIP, which is the method `full-space`."""

from ullage.solving.running.run import Run
from ullage.solving.study import Options
from ullage.studies.refinery.data import SlotCount
from ullage.studies.refinery.methods import full_space
from ullage.studies.refinery.problem import Refinery


def solve(refinery: Refinery, options: Options, run: Run) -> None:
    full_space.solve(refinery, SlotCount(), run)
