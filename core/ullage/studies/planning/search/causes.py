"""Why no plan was found, in the plant's words."""

import math

import numpy as np

from ullage.plant.problems import Problem
from ullage.solving.study import Inputs, Study
from ullage.studies.planning.search.descent import Descent
from ullage.studies.planning.search.marginals import BINDING
from ullage.studies.planning.search.point import guess


def shortfalls(descent: Descent, inputs: Inputs[Study]) -> list[Problem]:
    """The limits on amounts that the nearest plan found, with all its products on specification, breaks."""
    network, point = descent.network, guess(descent.network, np.random.default_rng(0))
    for radius in (math.inf,) * 3 + tuple(0.5**step for step in range(15)):
        if (answer := descent.solve(point, radius, 1e6, give=1e-3)) is not None:
            point = descent.linearised.advance(point, answer.values)
    totals, causes = network.limit_matrix @ point.amounts, []
    impossible = {spec.place for spec in network.specs if spec.node in network.shut}
    several = any(column.stage for column in network.columns)
    for row, (kind, about, stage, low, high, _) in enumerate(network.limits):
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
        elif totals[row] < network.limit_low[row] - BINDING:
            message = (
                f"{name} needs at least {inputs.measures.quantity(low)}{when}, but the nearest plan found"
            )
            causes.append(
                Problem(f"{message} reaches {reached}. Lower that limit, or ease others.", (about,))
            )
        elif kind == "stock" and totals[row] > network.limit_high[row] + BINDING:
            message = (
                f"{name} holds {inputs.measures.quantity(high)}, but the nearest plan found leaves {reached}"
            )
            causes.append(Problem(f"{message} in it{when}. Give it an outlet, or more room.", (about,)))
    return causes or [Problem("The limits on amounts and qualities cannot all be kept. Ease some of them.")]
