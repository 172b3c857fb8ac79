"""Finds the pools and products whose specifications no mix of what can reach them meets."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from ullage.solving.budget import Budget
from ullage.solving.engines.sparse import SparseProgram, solve_sparse
from ullage.studies.planning.problem.network import NOWHERE, Network
from ullage.studies.planning.problem.ranges import sampled_positions


def screened(network: Network) -> Network:
    """Shut them. One that fails by a hair would otherwise lure every descent."""
    if network.yields.network is not None or network.has_loops or len(network.conversions.passes.tie):
        return network
    legs = network.leg_content(sampled_positions(network))
    ceiling, shut = network.ceiling.copy(), []
    reaching: list[np.ndarray] = []
    for node, inlets in enumerate(network.inlets):
        contents = [np.zeros((0, 1 + network.traits.count))]
        for column in inlets if network.needed[node].any() else ():
            if network.source[column] != NOWHERE:
                contents.append(reaching[network.source[column]])
            elif network.columns[column].kind == "cut":
                contents.append(legs[:, network.legs.stream == column].reshape(-1, legs.shape[-1]))
            else:
                contents.append(np.append(1.0, network.given[column])[None])
        reaching.append(np.unique(np.vstack(contents), axis=0))
        excess = network.spec_weights[network.spec_nodes == node] @ reaching[node].T
        if excess.size and not _can_cancel(excess, reaching[node][:, 0]):
            ceiling[inlets] = network.floor[inlets]
            shut.append(node)
    return replace(network, ceiling=ceiling, shut=shut)


def _can_cancel(excess: np.ndarray, amounts: np.ndarray) -> bool:
    """Whether some mix of the columns has no excess in any row."""
    if ((excess <= 0).all(axis=0) & (amounts > 0)).any():
        return True
    rows, count = excess.shape
    matrix = np.block([[excess, -np.ones((rows, 1))], [amounts, 0.0]])
    lows, highs = np.append(np.full(rows, -math.inf), 1.0), np.append(np.zeros(rows), 1.0)
    gain = np.append(np.zeros(count), -1.0)
    program = SparseProgram(
        gain, 0 * gain, np.full(count + 1, math.inf), sparse.coo_array(matrix), lows, highs
    )
    answer = solve_sparse(program, Budget())
    return answer is None or answer.objective > -1e-7
