"""The search of a run: for the cheapest plan that keeps the limits, and until there is one, the best soft plan."""

from ullage.solving.budget import Budget
from ullage.solving.running.run import Run
from ullage.studies.modes.data import ModesPlan
from ullage.studies.modes.problem import ModesProblem
from ullage.studies.modes.proof.prover import Prover
from ullage.studies.modes.search.annealing import Annealer, Found
from ullage.studies.modes.search.first_schedule import first_schedule
from ullage.studies.modes.search.population import Population


class Search:
    """Any number of threads may take steps, each with an annealer of its own."""

    def __init__(self, problem: ModesProblem, prover: Prover, run: Run) -> None:
        self.problem, self.prover, self.run = problem, prover, run
        self.hard = Population(prover.tight, problem.lines, soft=False)
        self.soft = Population(problem.arrays, problem.lines, soft=True)
        self._typical_cost = problem.arrays.typical_cost()
        self._attempts = 0
        self._offered: Found | None = None
        self._start = problem.lines.mended(problem.schedule(run.start_plan or ModesPlan()))
        run.offer(problem.plan(self._start))
        prover.explain()
        self.hard.admit(self._start)
        if run.start_plan:
            self.soft.admit(self._start)

    def annealer(self, budget: Budget, thread: int, moves: int | None = None) -> Annealer:
        return Annealer(budget, (self.run.seed, thread), self._typical_cost, moves)

    @property
    def steps_without_gain(self) -> int:
        return (self.hard if self.hard.members else self.soft).steps_without_gain

    def step(self, annealer: Annealer) -> None:
        if self.hard.members:
            self.hard.breed(annealer)
        elif self.prover.impossible:
            self._breed_soft(annealer)
        else:
            # Neither is known to be in vain, so the two searches get equal shares.
            before = annealer.work.done
            self._try_to_keep_limits(annealer)
            until = 2 * annealer.work.done - before
            while annealer.work.done < until and not self.hard.members and not annealer.work.over:
                self._breed_soft(annealer)
        self._offer()

    def _try_to_keep_limits(self, annealer: Annealer) -> None:
        self._attempts += 1
        tight, softly = self.hard.arrays, self.soft.members
        start = softly[0].schedule if softly and self._attempts % 2 else self._start
        patience = min(1 + self._attempts, 8)
        self.hard.admit(first_schedule(annealer, tight, start, soft=False, care=0, patience=patience)[0])

    def _breed_soft(self, annealer: Annealer) -> None:
        self.soft.breed(annealer)
        for member in self.soft.members:
            if not member.breaks_limits:
                self.hard.admit(member.schedule)
        self._offer()

    def _offer(self) -> None:
        members = self.hard.members or self.soft.members
        if members and members[0] is not self._offered:
            self._offered = members[0]
            self.run.offer(self.problem.plan(members[0].schedule))
            self.prover.explain()
