"""Multi-start steepest descent, the baseline of Cavin et al. (2004, §5.5)."""

from collections.abc import Iterator
from random import Random

from ullage.solving.running.run import Run
from ullage.studies.allocation.data import DescentOptions
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design
from ullage.studies.allocation.search.moves import moves
from ullage.studies.allocation.search.restarts import search
from ullage.studies.allocation.search.scoring import Scorer


def solve(problem: AllocationProblem, options: DescentOptions, run: Run) -> None:
    def descend(design: Design, score: Scorer, _: Random) -> Iterator[Design]:
        while True:
            current = score(design)
            yield design
            best = min((move.apply(design) for move in moves(problem, design)), key=score, default=design)
            if not score(best) < current:
                return
            design = best

    search(problem, options, run, descend)
