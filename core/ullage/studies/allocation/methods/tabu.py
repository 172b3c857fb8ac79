"""The tabu search of Cavin et al. (2004): §3.2, with the defaults of table 3 and the lists of §5.4."""

from ullage.solving.running.run import Run
from ullage.studies.allocation.data import TabuOptions
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.search.restarts import search
from ullage.studies.allocation.search.tabu import TabuSearch


def solve(problem: AllocationProblem, options: TabuOptions, run: Run) -> None:
    search(problem, options, run, TabuSearch(problem, options).walk)
