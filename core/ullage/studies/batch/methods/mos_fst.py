"""Multi-operation sequencing with start times on a fixed grid (Mouret 2010, §2.7.3, §2.8.3)."""

from functools import partial

from ullage.slots import Representation
from ullage.studies.batch.slots.search import solve_with_slots

solve = partial(solve_with_slots, Representation.MOS_FST)
