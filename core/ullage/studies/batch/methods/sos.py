"""Single-operation sequencing: a slot for each order in each stage (Mouret 2010, §2.4.6, §2.7.4)."""

from functools import partial

from ullage.slots import Representation
from ullage.studies.batch.slots.search import solve_with_slots

solve = partial(solve_with_slots, Representation.SOS)
