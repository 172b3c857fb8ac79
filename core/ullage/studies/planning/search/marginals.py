"""What each binding limit is worth, from the dual values of the linear program at a point."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ullage.solving.kernels.arrays import Floats
from ullage.studies.planning.data import Marginal, Worth
from ullage.studies.planning.problem.network import Network
from ullage.studies.planning.search.descent import PENALTY
from ullage.studies.planning.search.linearised import UNWANTED, Linearised
from ullage.studies.planning.search.point import Point

BINDING = 1e-6


CLOSE = 1e-5
"""A radius within which the linear program describes this plan and no other."""


def marginals(linearised: Linearised, point: Point, duals: Floats) -> tuple[Marginal, ...]:
    """`duals` are those of the rows of the linear program at the point."""
    network = linearised.network
    found = [
        *_limit_values(network, point, duals),
        *_spec_values(network, point, duals[len(network.limits) :]),
    ]
    if not network.is_free.any():
        return tuple(found)
    program = linearised.program(point, CLOSE, PENALTY)
    slopes = -(program.matrix.tocsr().T @ duals[: program.matrix.shape[0]])[linearised.position_columns]
    for setting, number in np.argwhere(network.is_free & (np.abs(slopes) > BINDING)):
        blend, stage, lowest, highest = network.settings[setting]
        rising = slopes[setting, number] > 0
        if abs(point.positions[setting, number] - rising) < BINDING:
            found.append(
                Marginal(
                    kind="cut point",
                    about=blend,
                    detail=list(network.yields.cuts)[number],
                    stage=stage,
                    side="max" if rising else "min",
                    limit=(highest if rising else lowest)[number],
                    value=slopes[setting, number] * network.money_scale / (highest - lowest)[number],
                )
            )
    return tuple(found)


def worths(linearised: Linearised, point: Point, duals: Floats) -> tuple[Worth, ...]:
    """Of what leaves each pool, tank, unit and supply. Without gifts, the duals say little of an idle one."""
    network, found = linearised.network, {}
    for node, (port, stage) in enumerate(network.nodes):
        if port and port.side != "in":
            found[port.place, port.material, stage] = -duals[linearised.balance_rows[node]]
    program = linearised.program(point, CLOSE, PENALTY)
    duals = duals[: program.matrix.shape[0]].copy()
    supplies = network.prices
    duals[[row for row, limit in enumerate(network.limits) if limit.about in supplies]] = 0.0
    margins = program.gain - program.matrix.tocsr().T @ duals
    for number, column in enumerate(network.columns):
        if (
            column.kind in ("flow", "feed")
            and column.source in supplies
            and network.target[number] not in network.shut
        ):
            key = column.source, "", column.stage
            value = margins[number] + supplies[column.source][column.stage] / network.price_scale
            found[key] = max(found.get(key, -UNWANTED), value)
    return tuple(
        Worth(place=place, material=material, stage=stage, value=value * network.price_scale)
        for (place, material, stage), value in found.items()
        if abs(value) < 0.9 * UNWANTED
    )


def _limit_values(network: Network, point: Point, duals: Floats) -> Iterator[Marginal]:
    totals = network.limit_matrix @ point.amounts
    for row, (kind, about, stage, low, high, detail, whole, size) in enumerate(network.limits):
        if kind == "ways" or kind == "recipe":
            continue
        value = duals[row] * network.price_scale * size
        at_low, at_high = (
            abs(totals[row] - side[row]) < BINDING for side in (network.limit_low, network.limit_high)
        )
        if kind in ("share", "ratio"):
            # The row is a flow less its share of a total, so the share is worth that total times more.
            total = point.amounts[list(whole)].sum()
            value *= total * network.amount_scale
            if total <= BINDING:
                continue
        marginal = partial(Marginal, kind=kind, about=about, detail=detail, stage=stage)
        if at_high and not (at_low and value < 0):
            yield marginal(side="max", limit=high, value=max(value, 0.0))
        elif at_low:
            yield marginal(side="min", limit=low, value=min(value, 0.0))


def _spec_values(network: Network, point: Point, duals: Floats) -> Iterator[Marginal]:
    for spec, dual in zip(network.specs, duals, strict=False):
        content = point.contents[spec.node]
        if content[0] > BINDING and spec.weights @ content > -BINDING * content[0]:
            nudge = 1e-6 * (abs(spec.limit) or 1.0)
            before, after = (network.traits.excess(spec.property, spec.limit + by) for by in (0.0, nudge))
            room = (before - after) @ content / nudge / spec.size * (1 if spec.side == "max" else -1)
            yield Marginal(
                kind="quality",
                about=spec.place,
                detail=spec.property,
                stage=spec.stage,
                side=spec.side,
                limit=spec.limit,
                value=dual * room * network.money_scale,
            )
