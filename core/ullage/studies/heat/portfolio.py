"""Shares the cores between annealing, the listing of groups and a try at a proof."""

import math

from ullage.solving.running.run import Run
from ullage.studies.heat.problem import Matching
from ullage.studies.heat.problem.cascade import Pair
from ullage.studies.heat.search.explorer import Explorer, Group
from ullage.studies.heat.search.groups import fewest_matches, find_groups, groups_within_zones
from ullage.studies.heat.search.loading import load_matches

_PROOF_SHARES = ((60, 0.7), (100, 0.35), (260, 0.12))
"""Up to so many candidate pairs, one thread spends this share of the time on a proof. Beyond, none comes."""
_FEW_STREAMS = 26
"""Their groups are listed in no time, and may prove the first network the best before any search."""
_EPISODES_BEFORE_PROOF = 12


class Team:
    """With an iteration budget the threads share nothing until the end, so that a seed repeats."""

    def __init__(self, matching: Matching, run: Run, iterations: int | None) -> None:
        self.matching, self.run, self.repeatable = matching, run, iterations is not None
        moves = math.ceil(iterations / run.threads) if iterations else math.inf
        self.explorers = [
            Explorer(matching.rest, (run.seed, thread), run, moves) for thread in range(run.threads)
        ]
        self.groups: list[Group] = []
        self.groups_listed = False
        self.bound = max(matching.whole.hot_count, matching.whole.count - matching.whole.hot_count)
        self.next_offer = 0.0
        run.bound(self.bound)
        if self.repeatable or matching.whole.count <= _FEW_STREAMS:
            self.list_groups()

    def work(self, thread: int) -> None:
        explorer = self.explorers[thread]
        if explorer.over:
            return
        self.episode(explorer, share=0.02)
        if thread == 0 and not self.groups_listed:
            self.list_groups()
        episodes = 0
        while not explorer.over and (explorer.best is None or len(explorer.best) > self.bound):
            # Until the groups are known, a long descent would only be thrown away.
            self.episode(explorer, share=1.0 if self.groups_listed else 0.05)
            episodes += 1
            if (thread, episodes) == (0, _EPISODES_BEFORE_PROOF) and not self.repeatable:
                self.try_proof()

    def list_groups(self) -> None:
        self.run.say("Looking for groups of streams that balance")
        whole, budget = (
            self.matching.whole,
            self.run.part(math.inf if self.repeatable else self.run.seconds_left / 4),
        )
        groups = find_groups(whole, budget)
        self.bound = fewest_matches(whole, groups)
        self.run.bound(self.bound)
        more = groups_within_zones(whole, budget) if groups.complete_to < whole.count // 2 else []
        self.groups, self.groups_listed = list(dict.fromkeys(groups.members + more)), True
        self.run.say("Swapping matches")

    def episode(self, explorer: Explorer, share: float) -> None:
        for _ in explorer.episode(self.groups, self.bound, share):
            if not self.repeatable and self.run.elapsed >= self.next_offer:
                self.offer(explorer.best)
        if not self.repeatable:
            self.offer(explorer.best)

    def offer(self, matches: list[Pair] | None) -> None:
        if matches is None or len(matches) >= (self.run.objective or math.inf):
            return
        started = self.run.elapsed
        if (heat := load_matches(self.matching.rest, matches)) is not None:
            self.run.offer(self.matching.plan_from_rest(heat))
        self.next_offer = self.run.elapsed + 10 * (self.run.elapsed - started)

    def try_proof(self) -> None:
        pairs = self.matching.whole.limits.any(axis=0).sum() if self.matching.whole.count < 100 else math.inf
        share = next((share for most, share in _PROOF_SHARES if pairs <= most), 0.0)
        if self.run.over or not share:
            return
        # The engine is slow to load, and the bound from groups often makes it needless.
        from ullage.studies.heat.transshipment import solve_exactly

        self.run.say("Swapping matches, and trying to prove that none can go")
        solve_exactly(self.matching, self.run, self.run.part(share * self.run.seconds_left), self.bound)
        self.run.say("Swapping matches")
