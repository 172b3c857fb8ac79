"""A design at once by local search, then the proofs of `exact`, helped by polishing and annealing."""

from itertools import chain
from random import Random

from ullage.solving.running.run import Run
from ullage.studies.allocation.data import ProofOptions
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design, rank
from ullage.studies.allocation.search.moves import exchanges, moves
from ullage.studies.allocation.search.starts import random_design
from ullage.studies.allocation.shortlist import Shortlist

# A long recipe has more neighbours, and each takes longer to score.
_BLOCKS_PER_POLISH = 300


def solve(problem: AllocationProblem, options: ProofOptions, run: Run) -> None:
    explored: set[Design] = set()

    def polish() -> None:
        """Score the neighbours of the best designs, until the shortlist holds none that is unexplored."""
        for _ in range(1 + _BLOCKS_PER_POLISH // len(problem.blocks)):
            design = next((design for _, design in shortlist.best if design not in explored), None)
            if design is None:
                return
            explored.add(design)
            for neighbour in chain(
                (move.apply(design) for move in moves(problem, design)), exchanges(problem, design)
            ):
                if run.over:
                    return
                shortlist.add(neighbour, rank(problem, neighbour))

    with Shortlist(problem, run) as shortlist:
        start = random_design(problem, Random(run.seed), run)
        shortlist.add(start, rank(problem, start))
        polish()
        # Loading OR-Tools and numba takes longer than all of the above.
        from ullage.studies.allocation.levels.dive import Dive
        from ullage.studies.allocation.levels.prover import prove
        from ullage.studies.allocation.levels.solver import LevelSolver

        solver = LevelSolver(problem, shortlist, run, polish)
        prove(problem, shortlist, solver, options, run, Dive(problem, shortlist, solver, run))
