"""Puts a point into the user's terms: the plan, the worth of its limits, or why it falls short."""

import math
from collections.abc import Iterator

import numpy as np

from ullage.plant.problems import Problem
from ullage.solving.arrays import Floats
from ullage.solving.study import Inputs, Study
from ullage.studies.planning.data import CutPoints, Feed, Flow, Marginal, Plan
from ullage.studies.planning.descent import PENALTY, Descent
from ullage.studies.planning.linearised import Linearised
from ullage.studies.planning.network import Network
from ullage.studies.planning.point import EMPTY, Point, guess

_BINDING = 1e-6
_CLOSE = 1e-5
"""A radius within which the linear program describes this plan and no other."""


def to_plan(network: Network, point: Point, marginals: tuple[Marginal, ...] = ()) -> Plan:
    flows, feeds = [], []
    for number in np.flatnonzero(point.amounts > EMPTY).tolist():
        kind, source, target, stage, blend, _ = network.columns[number]
        amount = point.amounts[number] * network.amount_scale
        if kind == "flow":
            flows.append(Flow(source=source, target=target, amount=amount, stage=stage))
        elif kind == "feed":
            feeds.append(Feed(source=source, unit=target, blend=blend, amount=amount, stage=stage))
    cut_points = [
        CutPoints(
            blend=blend,
            stage=stage,
            temperatures=dict(
                zip(network.yields.cuts, network.temperatures(number, positions), strict=False)
            ),
        )
        for number, ((blend, stage, _, _), positions) in enumerate(
            zip(network.settings, point.positions, strict=True)
        )
        if len(positions) and any((feed.blend, feed.stage) == (blend, stage) for feed in feeds)
    ]
    return Plan(
        flows=tuple(flows),
        feeds=tuple(feeds),
        cut_points=tuple(cut_points),
        marginals=marginals,
        network=network.yields.network,
    )


def priced_plan(descent: Descent, point: Point) -> Plan:
    answer = descent.solve(point, _CLOSE, 1e3 * PENALTY)
    return to_plan(
        descent.network, point, () if answer is None else marginals(descent.linearised, point, answer.duals)
    )


def marginals(linearised: Linearised, point: Point, duals: Floats) -> tuple[Marginal, ...]:
    """`duals` are those of the rows of the linear program at the point."""
    network = linearised.network
    found = [
        *_limit_values(network, point, duals),
        *_spec_values(network, point, duals[len(network.limits) :]),
    ]
    program = linearised.program(point, _CLOSE, PENALTY)
    slopes = -(program.matrix.T @ duals[: program.matrix.shape[0]])[linearised.position_columns]
    for setting, number in np.argwhere(network.is_free & (np.abs(slopes) > _BINDING)):
        blend, stage, lowest, highest = network.settings[setting]
        rising = slopes[setting, number] > 0
        if abs(point.positions[setting, number] - rising) < _BINDING:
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


def _limit_values(network: Network, point: Point, duals: Floats) -> Iterator[Marginal]:
    totals = network.limit_matrix @ point.amounts
    for row, (kind, about, stage, low, high) in enumerate(network.limits):
        value = duals[row] * network.price_scale
        at_low, at_high = (
            abs(totals[row] - side[row]) < _BINDING for side in (network.limit_low, network.limit_high)
        )
        if kind == "share":
            # The row is the line's flow less its share of the total, so the share is worth that total times more.
            weights = network.limit_matrix[[row]].toarray()[0]
            value *= point.amounts[weights != 0].sum() * network.amount_scale
            at_high &= bool(point.amounts[weights != 0].sum() > _BINDING)
        if at_high and not (at_low and value < 0):
            yield Marginal(kind=kind, about=about, stage=stage, side="max", limit=high, value=max(value, 0.0))
        elif at_low:
            yield Marginal(kind=kind, about=about, stage=stage, side="min", limit=low, value=min(value, 0.0))


def _spec_values(network: Network, point: Point, duals: Floats) -> Iterator[Marginal]:
    for spec, dual in zip(network.specs, duals, strict=False):
        content = point.contents[spec.node]
        if content[0] > _BINDING and spec.weights @ content > -_BINDING * content[0]:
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


def shortfalls(descent: Descent, inputs: Inputs[Study]) -> list[Problem]:
    """The limits on amounts that the nearest plan found, with all its products on specification, breaks."""
    network, point = descent.network, guess(descent.network, np.random.default_rng(0))
    for radius in (math.inf,) * 3 + tuple(0.5**step for step in range(15)):
        if (answer := descent.solve(point, radius, 1e6, give=1e-3)) is not None:
            point = descent.linearised.advance(point, answer.values)
    totals, causes = network.limit_matrix @ point.amounts, []
    impossible = {spec.place for spec in network.specs if spec.node in network.shut}
    several = any(column.stage for column in network.columns)
    for row, (kind, about, stage, low, high) in enumerate(network.limits):
        reached = inputs.measures.quantity(totals[row] * network.amount_scale, digits=4)
        name = "The CDUs' throughput" if kind == "throughput" else inputs.name(about)
        when = f" in period {stage + 1}" if several else ""
        if low > 0 and about in impossible:
            message = (
                f"{name} must get {inputs.measures.quantity(low)}{when}, but no mix of what can reach it"
            )
            causes.append(
                Problem(f"{message} is on specification. Ease its limits, or draw more lines.", (about,))
            )
        elif totals[row] < network.limit_low[row] - _BINDING:
            message = (
                f"{name} needs at least {inputs.measures.quantity(low)}{when}, but the nearest plan found"
            )
            causes.append(
                Problem(f"{message} reaches {reached}. Lower that limit, or ease others.", (about,))
            )
        elif kind == "stock" and totals[row] > network.limit_high[row] + _BINDING:
            message = (
                f"{name} holds {inputs.measures.quantity(high)}, but the nearest plan found leaves {reached}"
            )
            causes.append(Problem(f"{message} in it{when}. Give it an outlet, or more room.", (about,)))
    return causes or [Problem("The limits on amounts and qualities cannot all be kept. Ease some of them.")]
