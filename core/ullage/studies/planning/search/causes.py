"""Why no plan was found, in the plant's words."""

import math

import numpy as np

from ullage.plant.problems import Problem
from ullage.solving.kernels.arrays import Floats
from ullage.solving.phrases import listed
from ullage.solving.study import Inputs, Study
from ullage.studies.planning.problem.network import Limit, Network
from ullage.studies.planning.search.descent import Descent
from ullage.studies.planning.search.marginals import BINDING
from ullage.studies.planning.search.point import guess

_PENALTY, _GIVE = 1e6, 1e-3
_CEILINGS = {
    "line": "max rate",
    "share": "max share",
    "stock": "room",
    "throughput": "max throughput",
    "time": "rates in the modes",
    "recipe": "recipe",
}
_ON_OFF = Problem(
    "No choice of which lines to use keeps every limit. Lower a min if used, allow more components, "
    "delete a pairing, or let a tank fill and send in one period."
)


def shortfalls(descent: Descent, inputs: Inputs[Study]) -> list[Problem]:
    """The limits on amounts that the nearest plan found, with all its products on specification, breaks."""
    network, point = descent.network, guess(descent.network, np.random.default_rng(0))
    duals = np.zeros(len(network.limits))
    for radius in (math.inf,) * 3 + tuple(0.5**step for step in range(15)):
        if (answer := descent.solve(point, radius, _PENALTY, give=_GIVE)) is not None:
            point = descent.linearised.advance(point, answer.values)
            duals = answer.duals[: len(duals)] if radius == math.inf else duals
    totals, causes = network.limit_matrix @ point.amounts, []
    tight = _in_the_way(network, totals, duals)
    others = listed(dict.fromkeys(_ceiling_words(limit, inputs) for limit in tight), 4, "or") or "others"
    impossible = {spec.place for spec in network.specs if spec.node in network.shut}
    several = any(column.stage for column in network.columns)
    for row, (kind, about, stage, low, high, *_) in enumerate(network.limits):
        quantity = inputs.measures.quantity
        reached = quantity(totals[row] * network.amount_scale, digits=4)
        name = "The CDUs' throughput" if kind == "throughput" else inputs.name(about)
        when = f" in period {stage + 1}" if several else ""
        if kind in ("ratio", "share"):
            continue
        if low > 0 and about in impossible:
            message = f"{name} must get {quantity(low)}{when}, but no mix of what can reach it"
            message += " is on specification. Ease its limits, or draw more lines."
        elif totals[row] < network.limit_low[row] - BINDING:
            message = f"{name} needs at least {quantity(low)}{when}, but the nearest plan found"
            message += f" reaches {reached}. Lower that limit, or ease {others}."
        elif kind == "stock" and totals[row] > network.limit_high[row] + BINDING:
            message = f"{name} may hold {quantity(high)}{when}, but the nearest plan found leaves {reached}"
            message += f" in it. Give it an outlet, raise that limit, or ease {others}."
        else:
            continue
        causes.append(Problem(message, (about,)))
    if network.has_switches and not causes:
        return [_ON_OFF]
    return causes or [Problem("The limits on amounts and qualities cannot all be kept. Ease some of them.")]


def _in_the_way(network: Network, totals: Floats, duals: Floats) -> list[Limit]:
    """The upper limits whose worth is of the size of the penalty on a shortfall, and not of a price."""
    binding = (duals > 0.01 * _PENALTY * _GIVE) & (np.abs(totals - network.limit_high) < BINDING)
    return [
        limit for limit, binds in zip(network.limits, binding, strict=True) if binds and limit.kind != "ways"
    ]


def _ceiling_words(limit: Limit, inputs: Inputs[Study]) -> str:
    owner = "the CDUs" if limit.kind == "throughput" else inputs.name(limit.about)
    return f"the {_CEILINGS.get(limit.kind, 'upper limit')} of {owner}"
