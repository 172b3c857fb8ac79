"""Multi-operation sequencing with synchronised start times (Mouret 2010, §2.7.2, §2.8.2)."""

from functools import partial

from ullage.slots import Representation
from ullage.studies.batch.slots.search import solve_with_slots

solve = partial(solve_with_slots, Representation.MOS_SST)
