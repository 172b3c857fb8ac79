"""The walk and the lists of the tabu search of Cavin et al. (2004, §3.2 and §5.4)."""

from collections import deque
from collections.abc import Iterator
from random import Random

from ullage.studies.allocation.data import TabuOptions
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design, Rank
from ullage.studies.allocation.search.moves import Move, moves
from ullage.studies.allocation.search.scoring import UNWORKABLE, Scorer

Attribute = tuple[int, int | None]  # a block and a unit


class TabuList:
    """The recent moves, first in and first out."""

    def __init__(self, options: TabuOptions) -> None:
        self._options = options
        self._reversals: deque[tuple[int, int | None, int | None]] = deque(maxlen=options.tenure)
        self._added: deque[Attribute] = deque(maxlen=options.tenure)
        self._removed: deque[Attribute] = deque(maxlen=options.return_tenure)
        self._spell = 0

    def forbids(self, move: Move) -> bool:
        if not self._options.asymmetric:
            return (move.block, move.added, move.removed) in self._reversals
        return (move.removed is not None and (move.block, move.removed) in self._added) or (
            move.added is not None and (move.block, move.added) in self._removed
        )

    def record(self, move: Move, improved: bool) -> None:
        """An oscillating list sleeps until a local optimum, then fills for one tenure and is emptied."""
        if self._options.oscillating:
            if improved and not self._spell:
                return
            self._spell += 1
            if self._spell > self._options.tenure:
                self.empty()
                return
        self._reversals.append((move.block, move.removed, move.added))
        self._added.append((move.block, move.added))
        self._removed.append((move.block, move.removed))

    def empty(self) -> None:
        self._spell = 0
        for recent in self._reversals, self._added, self._removed:
            recent.clear()


class TabuSearch:
    def __init__(self, problem: AllocationProblem, options: TabuOptions) -> None:
        self._problem = problem
        self._options = options
        self._record = UNWORKABLE

    def walk(self, design: Design, score: Scorer, random: Random) -> Iterator[Design]:
        tabu = TabuList(self._options)
        current = best = score(design)
        idle = 0
        yield design
        while idle < self._options.patience:
            self._record = min(self._record, current)
            sample = self._sample(design, tabu, score, random)
            if not sample and self._options.oscillating:
                tabu.empty()
                sample = self._sample(design, tabu, score, random)
            if not sample:
                return
            reached, move = min(sample, key=lambda each: each[0])
            tabu.record(move, improved=reached < current)
            design, current = move.apply(design), reached
            idle = 0 if current < best else idle + 1
            best = min(best, current)
            yield design

    def _sample(
        self, design: Design, tabu: TabuList, score: Scorer, random: Random
    ) -> list[tuple[Rank, Move]]:
        """Random neighbours that are not tabu, or that beat every design so far."""
        candidates = moves(self._problem, design)
        random.shuffle(candidates)
        sample = []
        for move in candidates:
            if not tabu.forbids(move) or (
                self._options.aspiration and score(move.apply(design)) < self._record
            ):
                sample.append((score(move.apply(design)), move))
                if len(sample) == self._options.sample:
                    break
        return sample
