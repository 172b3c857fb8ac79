"""Puts a point into the user's terms."""

import numpy as np

from ullage.studies.planning.data import CutPoints, Disposal, Feed, Flow, ModeRun, Plan, Routing
from ullage.studies.planning.problem.network import Network
from ullage.studies.planning.search.descent import PENALTY, Descent
from ullage.studies.planning.search.marginals import CLOSE, marginals, worths
from ullage.studies.planning.search.point import EMPTY, Point


def to_plan(network: Network, point: Point) -> Plan:
    flows, feeds, runs, disposals, routings = [], [], [], [], []
    for number in np.flatnonzero(point.amounts > EMPTY).tolist():
        kind, source, target, stage, blend, _, lines, material = network.columns[number]
        amount = point.amounts[number] * network.amount_scale
        if kind == "flow":
            flows.append(Flow(source=source, target=target, amount=amount, stage=stage, material=material))
        elif kind == "feed":
            feeds.append(
                Feed(source=source, unit=target, blend=blend, amount=amount, stage=stage, material=material)
            )
        elif kind == "run":
            runs.append(ModeRun(mode=material, amount=amount, stage=stage))
        elif kind == "disposal":
            disposals.append(Disposal(source=source, material=material, amount=amount, stage=stage))
        elif kind == "way":
            routings.append(Routing(lines=lines, amount=amount, stage=stage))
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
        runs=tuple(runs),
        disposals=tuple(disposals),
        routings=tuple(routings),
        cut_points=tuple(cut_points),
        network=network.yields.network,
    )


def priced_plan(descent: Descent, point: Point) -> Plan:
    answer = descent.solve(point, CLOSE, 1e3 * PENALTY)
    gifted = descent.solve(point, 100 * CLOSE, 1e3 * PENALTY, gift=CLOSE / 10)
    return to_plan(descent.network, point).but(
        marginals=marginals(descent.linearised, point, answer.duals) if answer else (),
        worths=worths(descent.linearised, point, gifted.duals) if gifted else (),
    )
