"""The arrays that the dispatcher reads and writes. A pair of fields `x0`, `x1` is a range of rows in another array.

Stores, resources and lines with a max rate are all *stocks*: a task borrows a crew and gives it back.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ullage.solving.kernels.arrays import Floats, Ints, Records, records

Row = dict[str, Any]


def table(fields: list[tuple[str, str]], rows: Sequence[Row]) -> Records:
    made = records(len(rows), fields)
    for name, _ in fields:
        made[name] = np.clip([row.get(name, 0) for row in rows], -NEVER, NEVER)
    return made


def _fields(whole: str = "", real: str = "") -> list[tuple[str, str]]:
    return [*((name, "i8") for name in whole.split()), *((name, "f8") for name in real.split())]


OPERATION = _fields(
    "unit place group continuous may_wait may_grow take0 give0 give1 use0 use1 change0",
    "least most time time_per_amount min_run cover batch_cost amount_cost running_cost best_pace haste",
)
"""`place` is its number on its unit. Its changeover from the task at place p is row `change0` + p.

`haste` is what the search pretends that each unit earns by being made at time 0 and not at the horizon.
A mode whose tanks can hardly see it through its min run has a `cover`: how long they can. It may start on less.
"""
FLOW = _fields("way0 way1 giving on_demand", "share ready_after reserve")
"""`reserve` is room that the flow leaves for by-products, whose tasks would be stopped by a full tank.

A batch's input that has no tank is `on_demand`: a chain may start the task that gives it.
"""
WAY = _fields("stock out0 out1 line0 line1", "cost")
"""Its lines are those with a max rate that the other ways of its flow do not all share."""
USE = _fields("stock", "fixed per_size")
UNIT = _fields("operation0 operation1 block0 block1")
BLOCK = _fields("place next_pinned", "start end next_pin")
"""A closed time, with the place -1, or a pin. And the operation and the start of the first pin from here on."""
STOCK = _fields("taker0 giver0 giver1", "least most min_closing max_closing value interim_value holding_cost")
FIXTURE = _fields("flow", "start end amount")
"""Something that happens whatever the plan."""
SHIPMENT = _fields("way0 way1 firm may_be_late", "time amount worth late_cost expected_short")
TRANSFER = _fields("source target", "cost")
SETTINGS = _fields(
    "makespan real_units any_late",
    "horizon frozen look_ahead usual_time penalty job_cost money_per_time near_credit far_credit credit_reach aimed",
)

STOCK_NOW = _fields("events", "level rate final excess next")
EVENT = _fields(real="time jump rate")
UNIT_NOW = _fields("last running block growing job", "free asleep wake spare amount grows_at owed cut_short")
"""Its run is `owed` up to a time. `cut_short` is the amount by which earlier runs missed their min runs."""
GROUP_NOW = _fields("lot", "done extra")
TALLY = _fields("fixture shipment wake jobs", "now gain breach makespan ends late_rate haste trace")
"""`trace` is a sum over the jobs so far that tells two plans apart."""
JOB = _fields("operation", "start end amount")
CHOICE = _fields("operation stale", "score start end amount safe_amount safe_end least")
UNDO = _fields("stock", "start end amount")


class Plant(NamedTuple):
    settings: Records
    operations: Records
    flows: Records
    ways: Records
    outs: Floats
    uses: Records
    lines: Ints
    units: Records
    blocks: Records
    changeovers: Floats
    stocks: Records
    users: Ints
    """The operation and the flow of each taker and giver of each stock."""
    fixtures: Records
    shipments: Records
    transfers: Records
    ties: Floats
    """For each tie, the weights of the closing stocks, whose sum must be 0."""
    wakes: Floats
    lots: Floats
    """For each group of like operations, all that is wanted by the end of each period."""
    dues: Floats
    upstream: Floats
    """For each group and then each stock: how much of each group goes into a unit of it."""
    edges: Floats
    """Of the periods that have rules of their own."""


class State(NamedTuple):
    """The first index is the copy: 0 is the one at work, and the others are snapshots."""

    tally: Records
    stocks: Records
    events: Records
    units: Records
    groups: Records
    waiting: Floats
    """What has not gone of each shipment that is due."""


class Scratch(NamedTuple):
    jobs: Records
    choices: Records
    """For each unit, and a last one to try things in."""
    barred: Ints
    undo: Records
    units_before: Records
    chain: Records
    missed: Floats
    """What the accepted plan leaves of each shipment."""
    counts: Ints
    """Of the undo list and of the chain."""


# The rules of a period are some weights, then three figures for each operation, then two for each group.
#
# CHANGEOVER, DELAY, PACE, COST   what a changeover, a wait, a slow unit or a small batch, and money count for
# SPREAD     how much sooner a large lot falls due       AHEAD     how long before it is due a task may start
# FILL       the least share of a full batch             STRETCH   how long a mode runs before the next choice
# SURPLUS    batches of intermediates beyond the totals  HOPE      how far a batch may grow, or a run be fed later
# CHAINS, CHAIN   whether a batch that has no room may start together with the tasks that take what it gives
# BIAS, SHIFT     added to the due time                  CAP, PUSH   the largest share of a batch; added to the total
CHANGEOVER, DELAY, PACE, COST, SPREAD, AHEAD, FILL, STRETCH, SURPLUS, HOPE, CHAINS = range(11)
WEIGHTS = 11
BIAS, CAP, CHAIN = range(3)
SHIFT, PUSH = range(2)
NEVER = 1e30
