"""Fits a tanh network to the table of CDU runs (Mouret 2010, appendix D)."""

from collections import defaultdict
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize

from ullage.plant.distillation import RunCut
from ullage.plant.plant import Plant
from ullage.solving.kernels.arrays import Floats
from ullage.studies.planning.data import FittedNetwork

HELD_OUT_SHARE = 0.2
_DECAY = 1e-6
_ROUNDS = 600

Table = tuple[tuple[float, ...], ...]


def fit_network(plant: Plant, hidden_nodes: int) -> FittedNetwork:
    """The same table always gives the same network. The runs must have passed the checks."""
    runs: dict[tuple[str, str], dict[str | None, RunCut]] = defaultdict(dict)
    for row in plant.cdu_runs:
        runs[row.crude or "", row.run][row.cut] = row
    cuts = [cut.id for cut in plant.cuts]
    crudes = _crude_inputs(plant, list(dict.fromkeys(crude for crude, _ in runs)))
    outputs = [(cut, "") for cut in cuts] + [
        (cut, each.id)
        for cut in cuts
        for each in plant.properties
        if all(each.id in run[cut].qualities for run in runs.values())
    ]
    keys = list(runs)
    order = np.random.default_rng(0).permutation(len(keys))
    held = round(HELD_OUT_SHARE * len(keys))
    seen = [keys[number] for number in order[held:]]
    hidden, output = _train(
        tuple((*crudes[key[0]], *(runs[key][cut].end or 0.0 for cut in cuts[:-1])) for key in seen),
        tuple(
            tuple(runs[key][cut].qualities[name] if name else runs[key][cut].share for cut, name in outputs)
            for key in seen
        ),
        hidden_nodes,
    )
    held_out = tuple(keys[number] for number in sorted(order[:held]))
    return FittedNetwork(
        crudes=crudes, outputs=tuple(outputs), hidden=hidden, output=output, held_out=held_out
    )


def _crude_inputs(plant: Plant, crudes: list[str]) -> dict[str, tuple[float, ...]]:
    """A crude's properties; or, where these do not tell all crudes apart, one input for each crude."""
    values = {each.id: each.properties for each in plant.materials if each.id in crudes}
    shared = [each.id for each in plant.properties if all(each.id in given for given in values.values())]
    inputs = {crude: tuple(values[crude][name] for name in shared) for crude in crudes}
    if len(set(inputs.values())) == len(crudes):
        return inputs
    return {crude: tuple(float(crude == other) for other in crudes) for crude in crudes}


@lru_cache(maxsize=4)
def _train(inputs: Table, outputs: Table, nodes: int) -> tuple[Table, Table]:
    """Search the hidden weights only, and solve the output layer by least squares at every step.

    Since that layer is linear in the data, yields that add up to 1 in every run do so in every prediction.
    """
    known, known_mean, known_spread = _standardised(np.array(inputs))
    wanted, wanted_mean, wanted_spread = _standardised(np.array(outputs))
    count = len(known)
    known = np.column_stack([known, np.ones(count)])

    def output_layer(weights: Floats) -> tuple[Floats, Floats]:
        layer = np.column_stack([np.tanh(known @ weights.T), np.ones(count)])
        ridge = _DECAY * count * np.eye(nodes + 1)
        return layer, np.linalg.solve(layer.T @ layer + ridge, layer.T @ wanted)

    def loss(flat: Floats) -> tuple[float, Floats]:
        weights = flat.reshape(nodes, -1)
        layer, last = output_layer(weights)
        miss = layer @ last - wanted
        slope = ((miss @ last.T) * (1 - layer**2))[:, :-1].T @ known / count
        size = _DECAY * ((last**2).sum() + flat @ flat)
        return float((miss**2).sum() / count + size), 2 * (slope.ravel() + _DECAY * flat)

    first = np.random.default_rng(0).normal(0.0, known.shape[1] ** -0.5, nodes * known.shape[1])
    options = {"maxiter": _ROUNDS, "ftol": 1e-12, "gtol": 1e-9}
    weights = minimize(loss, first, jac=True, method="L-BFGS-B", options=options).x.reshape(nodes, -1)
    output = output_layer(weights)[1].T * wanted_spread[:, None]
    output[:, -1] += wanted_mean
    slopes = weights[:, :-1] / known_spread
    hidden = np.column_stack([slopes, weights[:, -1] - slopes @ known_mean])
    return tuple(map(tuple, hidden.tolist())), tuple(map(tuple, output.tolist()))


def _standardised(values: Floats) -> tuple[Floats, Floats, Floats]:
    mean = values.mean(axis=0)
    spread = np.where(np.ptp(values, axis=0) > 0, values.std(axis=0), 1.0)
    return (values - mean) / spread, mean, spread
