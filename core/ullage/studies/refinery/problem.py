"""The site and the network side by side, and the feeds that link them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ullage.solving.study import Inputs
from ullage.studies.crude import problem as crude
from ullage.studies.crude.problem.site import Site
from ullage.studies.planning import problem as planning
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.problem.network import Network
from ullage.studies.refinery.data import RefineryStudy
from ullage.studies.refinery.drawing import Halves, supply_id

_TYPICAL_MARGIN = 0.15
"""As a share of the highest price. It only sizes penalties and temperatures."""


class Link(NamedTuple):
    """What has a price between the two sides."""

    crude: str
    blend: str


@dataclass(frozen=True, eq=False)
class Refinery:
    """The site earns nothing by itself: the network buys the crude. The site's last traits are the crudes."""

    halves: Halves
    site: Site
    network: Network
    crudes: Sequence[str]
    blends: Sequence[str]
    """Of each tank."""

    @property
    def by_batch(self) -> bool:
        return self.halves.inputs.study.link == "batch"

    def trait_of(self, crude: int) -> int:
        return self.site.traits.shape[1] - len(self.crudes) + crude

    def linked(self, network: Network) -> Network:
        """Without the limits on crude that the tank farm keeps anyway: they would take over the link's prices."""
        held = {supply_id(crude): amount for crude, amount in self.halves.at_hand.items()}
        kept = [row.stage == 0 and row.high >= held.get(row.about, math.inf) for row in network.limits]
        ceiling = np.where(network.floor > 0, network.floor, 1.01 * network.ceiling)
        return replace(network, limit_high=np.where(kept, math.inf, network.limit_high), ceiling=ceiling)

    @cached_property
    def chargers(self) -> list[int]:
        return sorted({tank for cdu in self.site.cdus for tank in cdu.lines})

    @cached_property
    def planned_feeds(self) -> dict[Link, list[int]]:
        """The network's columns in the scheduled period, for every link that either side has."""
        columns: dict[Link, list[int]] = {}
        for number, column in enumerate(self.network.columns):
            if column.kind == "feed" and column.stage == 0:
                columns.setdefault(Link(column.crude, column.blend), []).append(number)
        for tank in self.chargers:
            for number in self.site.crudes_in[tank]:
                columns.setdefault(Link(self.crudes[number], self.blends[tank]), [])
        return columns

    @cached_property
    def costs(self) -> dict[Link, float]:
        drawing = Drawing(self.halves.planning)
        supplies = {supply.id: supply for supply in drawing.plant.supplies}
        return {link: drawing.deal(supplies[supply_id(link.crude)], 0).price for link in self.planned_feeds}


def build(inputs: Inputs[RefineryStudy]) -> Refinery:
    halves = Halves(inputs)
    network = planning.build(halves.planning)
    site = crude.build_for_sale(halves.scheduling, network.price_scale * _TYPICAL_MARGIN)
    site = replace(site, traits=np.column_stack([site.traits, np.eye(len(site.traits))]))
    blends = [tank.blend or "" for tank in halves.farm.tanks.values()]
    return Refinery(halves, site, network, [each.id for each in halves.farm.crudes], blends)
