"""Multi-operation sequencing: a slot holds at most one order for each unit (Mouret 2010, §2.7.1, §2.8.1)."""

from functools import partial

from ullage.slots import Representation
from ullage.studies.batch.slots.search import solve_with_slots

solve = partial(solve_with_slots, Representation.MOS)
