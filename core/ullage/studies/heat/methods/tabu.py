"""The published tabu search for the minimum number of matches.

The search fixes the matches between process streams. With those, as much heat as possible is recovered (the
paper's linear programme, here a maximum flow); what is left of each stream goes to a utility, and makes a
match too. As in the paper there is no intensification and no aspiration.
"""

import math
from collections import deque
from itertools import count

import numpy as np

from ullage.solving.running.run import Run
from ullage.studies.heat.data import TabuOptions
from ullage.studies.heat.problem import fix_utilities
from ullage.studies.heat.search.tabu import (
    FrequencyList,
    TabuNetwork,
)
from ullage.studies.heat.targets.intervals import Intervals


def solve(intervals: Intervals, options: TabuOptions, run: Run) -> None:
    if (matching := fix_utilities(intervals, run)) is None:
        return
    random = np.random.default_rng(run.seed)
    network = TabuNetwork(matching, run)
    current = network.restart(random)
    recent: deque[bytes] = deque(maxlen=options.recency_length)
    frequent = FrequencyList(options.frequency_length)
    for _ in range(options.iterations) if options.iterations else count():
        if not len(network.free):
            return
        neighbours = []
        for change in random.permutation(len(network.free))[: options.neighbours].tolist():
            run.check()
            network.flip(change)
            if (key := network.key) not in recent and (matches := network.evaluate()) < math.inf:
                neighbours.append((matches, change, key))
            network.flip(change)
        neighbours.sort(key=lambda neighbour: neighbour[0])
        allowed = [each for each in neighbours if not frequent.forbids(each[2])]
        if not allowed or frequent.note(neighbours[0][2]):
            current, frequent = network.restart(random), FrequencyList(options.frequency_length)
            continue
        matches, change, key = allowed[0]
        if matches >= current:
            recent.append(key)
        network.flip(change)
        current = matches
