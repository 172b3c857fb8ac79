"""The best designs met so far, and the plan that presents them."""

from bisect import insort

from ullage.solving.running.run import Run
from ullage.studies.allocation.data import AllocationPlan, Assignment, PlantDesign
from ullage.studies.allocation.problem import AllocationProblem
from ullage.studies.allocation.problem.design import Design, Rank, exceeds

LENGTH = 10


class Shortlist:
    """Keeps the ten best distinct designs and the best for each number of units.

    Use it in a `with` block: however the search ends, the run then gets the alternatives too.
    """

    def __init__(self, problem: AllocationProblem, run: Run, simulated: bool = False) -> None:
        self.best: list[tuple[Rank, Design]] = []
        self.runners_up_proven = False
        self.leaner_proven = False
        self._by_units: dict[int, tuple[Rank, Design]] = {}
        self._problem = problem
        self._run = run
        self._simulated = simulated

    def __enter__(self) -> "Shortlist":
        return self

    def __exit__(self, *_: object) -> None:
        self.publish()

    def publish(self) -> None:
        if self.best:
            self._run.offer(self._plan(), force=True)

    def add(self, design: Design, rank: Rank) -> None:
        entry = (rank, design)
        if rank.units not in self._by_units or rank < self._by_units[rank.units][0]:
            self._by_units[rank.units] = entry
        if (len(self.best) == LENGTH and not rank < self.best[-1][0]) or entry in self.best:
            return
        insort(self.best, entry, key=lambda each: each[0])
        del self.best[LENGTH:]
        if self.best[0] is entry:
            self._run.offer(self._plan())

    def place(self, number: int) -> Rank | None:
        return self.best[number - 1][0] if len(self.best) >= number else None

    def throughput_within(self, max_units: int) -> float:
        within = (rank.throughput for units, (rank, _) in self._by_units.items() if units <= max_units)
        return max(within, default=0.0)

    def _plan(self) -> AllocationPlan:
        leaner = [
            entry
            for units, entry in sorted(self._by_units.items())
            if units < self.best[0][0].units
            and exceeds(entry[0].throughput, self.throughput_within(units - 1))
        ]
        return AllocationPlan(
            design=self._by_id(*self.best[0]),
            runners_up=tuple(self._by_id(*entry) for entry in self.best[1:]),
            leaner=tuple(self._by_id(*entry) for entry in leaner),
            runners_up_proven=self.runners_up_proven,
            leaner_proven=self.leaner_proven,
        )

    def _by_id(self, rank: Rank, design: Design) -> PlantDesign:
        ids = self._problem.units
        return PlantDesign(
            blocks=tuple(
                Assignment(layout=group.layout, units=tuple(ids[unit] for unit in group.units))
                for group in design
            ),
            simulated=rank.throughput if self._simulated else None,
        )
