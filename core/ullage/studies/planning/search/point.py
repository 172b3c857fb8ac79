"""A plan in the network's numbers, with its exact mixes and how far it breaks the rules."""

from dataclasses import dataclass

import numpy as np

from ullage.solving.kernels.arrays import Floats
from ullage.studies.planning.problem.network import NOWHERE, Network

EMPTY = 1e-10
SOUND = 2e-9


@dataclass(frozen=True, eq=False)
class Point:
    """An empty mixer keeps the mix and the shares that it last had, as a guess at how it would be used."""

    amounts: Floats
    positions: Floats
    """Of the cut points, from 0 to 1 within their ranges."""
    shares: Floats
    """Each column's part of what leaves its mixer."""
    mixes: Floats
    """The traits in each node."""
    legs: Floats
    contents: Floats
    """What each node receives."""
    profit: float
    breach: float

    @property
    def sound(self) -> bool:
        """Rounding grows with the amounts."""
        return self.breach <= SOUND * max(1.0, 1e-3 * float(self.amounts.max(initial=0.0)))

    def merit(self, penalty: float) -> float:
        return self.profit - penalty * self.breach


def evaluate(network: Network, amounts: Floats, positions: Floats, shares: Floats, mixes: Floats) -> Point:
    """`shares` and `mixes` are the guesses for the mixers that turn out to be empty."""
    amounts, mixes = np.maximum(amounts, 0.0), mixes.copy()
    legs = network.leg_content(positions)
    carried = amounts[:, None] * np.column_stack([np.ones(len(amounts)), network.given])
    carried[network.legs.stream] = 0.0
    np.add.at(carried, network.legs.stream, legs * amounts[network.legs.feed, None])
    contents = np.zeros((len(mixes), 1 + network.traits.count))
    for node, (inlets, outlets) in enumerate(zip(network.inlets, network.outlets, strict=True)):
        contents[node] = content = carried[inlets].sum(axis=0)
        if content[0] > EMPTY:
            mixes[node] = content[1:] / content[0]
        if len(outlets):
            carried[outlets, 1:] = amounts[outlets, None] * mixes[node]
    drawn = network.source != NOWHERE
    leaving = np.bincount(network.source[drawn], amounts[drawn], len(mixes) + 1)[network.source]
    shares = np.where(leaving > EMPTY, amounts / np.maximum(leaving, EMPTY), shares)
    totals = network.limit_matrix @ amounts
    breach = (
        np.abs(carried[:, 0] - amounts).sum()
        + np.maximum(np.maximum(network.limit_low - totals, totals - network.limit_high), 0.0).sum()
        + np.maximum((network.spec_weights * contents[network.spec_nodes]).sum(axis=1), 0.0).sum()
    )
    return Point(
        amounts, positions, shares, mixes, legs, contents, float(network.gain @ amounts), float(breach)
    )


def guess(network: Network, draw: np.random.Generator, amounts: Floats | None = None) -> Point:
    """A start with random cut points, and a random use of each mixer that `amounts` leaves empty."""
    count = len(network.columns)
    weights = draw.exponential(size=count) ** 4 * (network.ceiling > 0) + EMPTY * 10
    positions = draw.random(network.is_free.shape)
    mixes = np.zeros(network.needed.shape)
    imagined = evaluate(network, weights, positions, np.zeros(count), mixes)
    amounts = network.floor if amounts is None else amounts
    return evaluate(network, amounts, positions, imagined.shares, imagined.mixes)
