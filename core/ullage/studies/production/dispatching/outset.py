"""What each search starts from: the state at time 0, room to work in, and the first rules."""

import numpy as np

from ullage.plant.line import Line
from ullage.solving.kernels.arrays import Floats, Records, records
from ullage.studies.production.dispatching import layout
from ullage.studies.production.dispatching.arrays import Arrays
from ullage.studies.production.dispatching.layout import NEVER, Plant, Scratch, State
from ullage.studies.production.drawing.network import Store

_LONGEST_CHAIN = 24


def opening_state(arrays: Arrays) -> State:
    plant, copies = arrays.plant, 2 * len(arrays.plant.edges)
    starts = plant.fixtures["start"]
    at_once = np.searchsorted(starts, starts + 2 * plant.settings[0]["look_ahead"], "right") - np.arange(
        len(starts)
    )
    room = 4 * len(plant.units) + 2 * _LONGEST_CHAIN + 2 * int(at_once.max(initial=0))
    state = State(
        tally=records(copies, layout.TALLY),
        stocks=records((copies, len(plant.stocks)), layout.STOCK_NOW),
        events=records((copies, len(plant.stocks), room), layout.EVENT),
        units=np.tile(layout.table(layout.UNIT_NOW, arrays.units_now), (copies, 1)),
        groups=records((copies, len(plant.lots)), layout.GROUP_NOW),
        waiting=np.zeros((copies, len(plant.shipments))),
    )
    openings = [
        each.opening if isinstance(each, Store) else each.max_rate if isinstance(each, Line) else 0.0
        for each in arrays.stock
    ]
    state.stocks["level"] = state.stocks["final"] = openings
    state.stocks["next"] = NEVER
    state.groups["lot"] = np.minimum((plant.lots <= 1e-6).sum(axis=1), len(plant.dues) - 1)
    state.tally["makespan"] = max(
        (job.end for job in (*arrays.problem.pinned, *arrays.problem.under_way)), default=0.0
    )
    return state


def new_scratch(arrays: Arrays) -> Scratch:
    plant = arrays.plant
    rows = plant.operations
    widest = int((rows["give1"] - rows["take0"] + 2 * (rows["use1"] - rows["use0"])).max())
    most_lines = int((plant.ways["line1"] - plant.ways["line0"]).max(initial=0))
    most_ways = int((plant.flows["way1"] - plant.flows["way0"]).max(initial=1))
    return Scratch(
        jobs=records(min(int(20 * arrays.expected_jobs) + 5000, 200_000), layout.JOB),
        choices=records(len(plant.units) + 1, layout.CHOICE),
        barred=np.zeros(len(plant.operations), dtype=np.int64),
        undo=records(_LONGEST_CHAIN * widest * 2 * most_ways * (1 + 2 * most_lines), layout.UNDO),
        units_before=records(_LONGEST_CHAIN, layout.UNIT_NOW),
        chain=records(_LONGEST_CHAIN, layout.JOB),
        missed=np.zeros(len(plant.shipments)),
        counts=np.zeros(2, dtype=np.int64),
    )


def first_rules(arrays: Arrays, full_batches: bool = False) -> Floats:
    plant = arrays.plant
    rules = np.zeros((len(plant.edges) - 1, layout.WEIGHTS + 3 * len(plant.operations) + 2 * len(plant.lots)))
    rules[:, [layout.CHANGEOVER, layout.DELAY, layout.PACE, layout.COST]] = 4.0, 2.0, 4.0, 4.0
    rules[:, layout.AHEAD], rules[:, layout.STRETCH] = 100 * arrays.problem.horizon, arrays.usual_time
    rules[:, [layout.HOPE, layout.FILL, layout.CHAINS]] = 0.5, full_batches, full_batches
    for number, operation in enumerate(plant.operations):
        own = layout.WEIGHTS + 3 * number
        rules[:, own + layout.CAP] = 1.0
        size = operation["most"] * (
            max(arrays.usual_time, operation["min_run"]) if operation["continuous"] else 1.0
        )
        for flow in plant.flows[operation["give0"] : operation["give1"]]:
            stocks = plant.stocks[np.unique(plant.ways["stock"][flow["way0"] : flow["way1"]])]
            room = (stocks["most"] - stocks["least"]).sum() / flow["share"]
            if room < max(size, _room_to_start(plant, operation, stocks)):
                rules[:, own + layout.CHAIN] = 1.0
    return rules


def _room_to_start(plant: Plant, operation: Records, stocks: Records) -> float:
    """Between batch and continuous units: what the givers' smallest jobs need if they are to overlap."""
    takers = [user for each in stocks for user in plant.users[each["taker0"] : each["giver0"], 0]]
    givers = {user for each in stocks for user in plant.users[each["giver0"] : each["giver1"], 0]}
    if (plant.operations["continuous"][takers] == operation["continuous"]).all():
        return 0.0
    smallest = operation["least"] * (operation["min_run"] if operation["continuous"] else 1.0)
    return float(max(len(givers), 2) * smallest)
