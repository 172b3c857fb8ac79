"""The plan that a sequence of feeds must sell its crude to."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ullage.studies.crude.problem.site import Kind, Step
from ullage.studies.crude.search.spells import Spells
from ullage.studies.planning import problem as planning
from ullage.studies.planning.problem.network import Network
from ullage.studies.planning.search.linearised import Linearised
from ullage.studies.planning.search.point import guess
from ullage.studies.refinery.problem import Refinery

Charge = tuple[int, str, str, str]
"""A stage, a CDU, a blend and a crude."""
Batch = tuple[str, frozenset[str]]
"""A CDU, and the blends of the tanks that feed it together."""


class Market:
    def __init__(self, refinery: Refinery, network: Network, stages: int, draw: np.random.Generator) -> None:
        self.network = network = refinery.linked(network)
        self.linearised = Linearised(network)
        self.columns: dict[Charge, int] = {
            (column.stage, column.target, column.blend, column.crude): number
            for number, column in enumerate(network.columns)
            if column.kind == "feed" and column.stage < stages
        }
        self.amount = network.amount_scale / refinery.site.scale.amount
        """The site's units in one of the network's."""
        self.money = network.money_scale / refinery.site.scale.objective
        self.opening = guess(network, draw)


class Markets:
    """One market for all sequences, unless each batch is a stage of its own. For one thread."""

    def __init__(self, refinery: Refinery, seed: int) -> None:
        self.refinery, self.draw = refinery, np.random.default_rng(seed)
        self._of_batches = lru_cache(maxsize=64)(self._build)

    def for_steps(self, steps: Sequence[Step]) -> tuple[Market, dict[int, int]]:
        """The market, and the stage of the feed at each position."""
        refinery, site = self.refinery, self.refinery.site
        feeds = [position for position, step in enumerate(steps) if step.kind is Kind.FEED]
        if not refinery.by_batch:
            return self._of_batches(None), dict.fromkeys(feeds, 0)
        feeds.sort(key=lambda at: (round(steps[at].start / site.horizon, 6), steps[at].target))
        batches = tuple(
            (site.cdus[steps[at].target].id, frozenset(refinery.blends[tank] for tank in steps[at].sources))
            for at in feeds
        )
        return self._of_batches(batches), {position: stage for stage, position in enumerate(feeds)}

    def legs(self, steps: Sequence[Step], stages: dict[int, int]) -> dict[Charge, list[tuple[int, int, int]]]:
        """For each charge, the position, the tank's place and the crude's trait in every feed that has it."""
        refinery, site = self.refinery, self.refinery.site
        legs = defaultdict(list)
        for position, stage in stages.items():
            for place, tank in enumerate(steps[position].sources):
                for crude in site.crudes_in[tank]:
                    charge = (
                        stage,
                        site.cdus[steps[position].target].id,
                        refinery.blends[tank],
                        refinery.crudes[crude],
                    )
                    legs[charge].append((position, place, refinery.trait_of(crude)))
        return legs

    def fed(self, steps: Sequence[Step], stages: dict[int, int], spells: Spells) -> dict[Charge, float]:
        return {
            charge: sum(
                steps[at].amounts[place] * spells.origins[at][place].traits[trait]
                for at, place, trait in legs
            )
            for charge, legs in self.legs(steps, stages).items()
        }

    def _build(self, batches: tuple[Batch, ...] | None) -> Market:
        refinery = self.refinery
        if not batches:
            return Market(refinery, refinery.network, 1, self.draw)
        charges = [
            {(cdu, crude, blend) for blend in blends for crude in refinery.crudes} for cdu, blends in batches
        ]
        return Market(refinery, planning.build(refinery.halves.planning, charges), len(batches), self.draw)
