"""A plan in the network's numbers, with its exact mixes and how far it breaks the rules."""

from dataclasses import dataclass

import numpy as np

from ullage.solving.kernels.arrays import Flags, Floats
from ullage.studies.planning.problem.conversions import EMPTY
from ullage.studies.planning.problem.network import NOWHERE, Network, Switches
from ullage.studies.planning.search.mixing import mix

__all__ = ["EMPTY", "Point", "evaluate", "guess"]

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
    on: Flags | None = None
    """How the switches stand. None until that has been chosen."""

    @property
    def sound(self) -> bool:
        """Rounding grows with the amounts."""
        return self.breach <= SOUND * max(1.0, 1e-3 * float(self.amounts.max(initial=0.0)))

    def merit(self, penalty: float) -> float:
        return self.profit - penalty * self.breach


def evaluate(
    network: Network,
    amounts: Floats,
    positions: Floats,
    shares: Floats,
    mixes: Floats,
    on: Flags | None = None,
) -> Point:
    """`shares` and `mixes` are the guesses for the mixers that turn out to be empty."""
    amounts, mixes = np.maximum(amounts, 0.0), np.where(network.varies, mixes, network.steady_mixes)
    legs, traits, due = network.leg_content(positions), network.given.copy(), amounts.copy()
    if len(cuts := network.legs.stream):
        made = np.zeros((len(amounts), legs.shape[1]))
        np.add.at(made, cuts, legs * amounts[network.legs.feed, None])
        # An empty cut stands for what its crudes would give.
        np.add.at(made, cuts, legs * 1e-30)
        due[cuts], traits[cuts] = made[cuts, 0], made[cuts, 1:] / np.maximum(made[cuts, :1], 1e-300)
    contents, unsettled = mix(network, due, traits, mixes)
    if len((ties := network.conversions.ties).column):
        due[ties.column] = amounts[ties.level] * network.conversions.ratios(mixes)[0]
    drawn = network.source != NOWHERE
    leaving = np.bincount(network.source[drawn], amounts[drawn], len(mixes) + 1)
    shares = np.where(
        leaving[network.source] > EMPTY, amounts / np.maximum(leaving[network.source], EMPTY), shares
    )
    totals = network.limit_matrix @ amounts
    cost, breach = _switching(network.switches, amounts, on)
    breach += (
        unsettled
        + np.abs(due - amounts).sum()
        + np.maximum(np.maximum(network.limit_low - totals, totals - network.limit_high), 0.0).sum()
        + np.maximum((network.spec_weights * contents[network.spec_nodes]).sum(axis=1), 0.0).sum()
    )
    profit = float(network.gain @ amounts) - cost
    return Point(amounts, positions, shares, mixes, legs, contents, profit, float(breach), on)


def _switching(switches: Switches, amounts: Floats, on: Flags | None) -> tuple[float, float]:
    """The fixed costs, and the breach. Switches that have not been chosen are on wherever anything flows."""
    if not len(switches.least):
        return 0.0, 0.0
    carried = switches.carried @ amounts
    on = carried > EMPTY if on is None else on
    breach = np.where(on, np.maximum(switches.least - carried, 0.0), carried).sum()
    breach += np.maximum(switches.logic @ on.astype(float) - switches.allowed, 0.0).sum()
    return float(switches.cost @ on), float(breach)


def guess(network: Network, draw: np.random.Generator, amounts: Floats | None = None) -> Point:
    """A start with random cut points, and a random use of each mixer that `amounts` leaves empty."""
    count = len(network.columns)
    weights = draw.exponential(size=count) ** 4 * (network.ceiling > 0) + EMPTY * 10
    positions = draw.random(network.is_free.shape)
    imagined = evaluate(network, weights, positions, np.zeros(count), network.steady_mixes)
    amounts = network.floor if amounts is None else amounts
    return evaluate(network, amounts, positions, imagined.shares, imagined.mixes)
