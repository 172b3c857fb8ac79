"""The outer loop of both published searches: walk from one random design after another."""

from collections.abc import Callable, Iterator
from itertools import count, islice
from random import Random

from ullage.solving.running.run import Run
from ullage.studies.allocation.data import DescentOptions
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design
from ullage.studies.allocation.search.scoring import Scorer, scorer
from ullage.studies.allocation.search.starts import random_design
from ullage.studies.allocation.shortlist import Shortlist

Walk = Callable[[Design, Scorer, Random], Iterator[Design]]
"""Yields its start, then the design after each iteration."""


def search(problem: AllocationProblem, options: DescentOptions, run: Run, walk: Walk) -> None:
    random = Random(run.seed)
    with Shortlist(problem, run, simulated=options.score is not None) as shortlist:
        score = scorer(problem, options.score, shortlist, run)
        starts = count() if options.restarts is None else range(options.restarts + 1)
        steps = (step for _ in starts for step in walk(random_design(problem, random, run), score, random))
        for _ in islice(steps, options.iterations):
            run.check()
