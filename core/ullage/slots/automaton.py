"""Sequencing rules as regular languages, for models with one operation a slot (Mouret 2010, §4.3)."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from ortools.math_opt.python import mathopt

from ullage.slots.model import SlotModel

State = TypeVar("State", bound=Hashable)


@dataclass(frozen=True)
class Automaton:
    """`moves[state][operation]` is the next state. It starts in state 0, and may end in any."""

    moves: tuple[dict[int, int], ...]

    @classmethod
    def explore(
        cls, start: State, successors: Callable[[State], Iterable[tuple[int, State]]], most_states: int
    ) -> "Automaton | None":
        """Number the states that can be reached; None if there are too many."""
        numbers = {start: 0}
        states = [start]
        moves: list[dict[int, int]] = []
        while len(moves) < len(states):
            leaving = {}
            for operation, state in successors(states[len(moves)]):
                if state not in numbers:
                    numbers[state] = len(states)
                    states.append(state)
                leaving[operation] = numbers[state]
            moves.append(leaving)
            if len(states) > most_states:
                return None
        return cls(tuple(moves))


def follow(model: SlotModel, automaton: Automaton) -> None:
    """The slots spell a word of the automaton, as a unit flow through its unfolded states (eq. 4.3).

    Unused slots can only come last, since the flow may stop but not resume.
    """
    arriving: dict[int, list[mathopt.LinearTypes]] = {0: [1.0]}
    for slot in model.slots:
        onward: dict[int, list[mathopt.LinearTypes]] = defaultdict(list)
        reading: dict[int, list[mathopt.Variable]] = defaultdict(list)
        for state, inflow in arriving.items():
            outflow = []
            for operation, following in automaton.moves[state].items():
                flow = model.milp.add_variable(lb=0, ub=1)
                outflow.append(flow)
                reading[operation].append(flow)
                onward[following].append(flow)
            model.require(mathopt.fast_sum(outflow) <= mathopt.fast_sum(inflow))
        for operation, assigned in enumerate(model.assigned[slot]):
            model.require(mathopt.fast_sum(reading[operation]) == assigned)
        arriving = onward
