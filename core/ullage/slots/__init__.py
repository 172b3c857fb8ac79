"""Priority-slot scheduling models (Mouret 2010, chapter 2), free of any one study's rules."""

from ullage.slots.automaton import Automaton, follow
from ullage.slots.graph import ExclusionGraph
from ullage.slots.model import Execution, Operation, Representation, SlotModel
from ullage.slots.search import (
    Attempt,
    Progress,
    additive,
    direct,
    multiplicative,
    search_slots,
    within_slots,
)
from ullage.slots.separation import keep_apart, keep_pause

__all__ = [
    "Attempt",
    "Automaton",
    "ExclusionGraph",
    "Execution",
    "Operation",
    "Progress",
    "Representation",
    "SlotModel",
    "additive",
    "direct",
    "follow",
    "keep_apart",
    "keep_pause",
    "multiplicative",
    "search_slots",
    "within_slots",
]
