import math
import random
from itertools import combinations, permutations, product

import pytest
from ortools.math_opt.python import mathopt

from ullage.slots import (
    Attempt,
    Automaton,
    ExclusionGraph,
    Operation,
    Representation,
    SlotModel,
    additive,
    direct,
    follow,
    keep_apart,
    keep_pause,
    multiplicative,
    search_slots,
)
from ullage.solving.budget import Budget, OutOfTime

# Six operations on three resources (Mouret 2010, table 2.1).
CASE_STUDY = ExclusionGraph.from_resources(6, [(0, 3, 4), (1, 3, 5), (2, 4, 5)])


def test_cliques_include_the_one_that_no_resource_shows():
    assert CASE_STUDY.cliques == ((0, 3, 4), (1, 3, 5), (2, 4, 5), (3, 4, 5))


def test_bicliques_hold_every_exclusion_and_nothing_else():
    held = {frozenset(pair) for sides in CASE_STUDY.bicliques for pair in product(*sides)}
    assert held == {frozenset((a, b)) for a in range(6) for b in CASE_STUDY.excluded[a]}


def least_total_end(operations, graph):
    def total(order):
        ends = {}
        for v in order:
            free = [end + operations[w].transition for w, end in ends.items() if w in graph.excluded[v]]
            ends[v] = max([operations[v].earliest_start, *free]) + operations[v].shortest
        return sum(ends.values())

    return min(map(total, permutations(range(len(operations)))))


def solve_each_once(model):
    everything = range(len(model.operations))
    keep_apart(model)
    for operation in everything:
        model.limit_count([operation], 1, 1)
    model.milp.minimize(model.total_end(everything))
    return mathopt.solve(model.milp, mathopt.SolverType.GSCIP)


@pytest.mark.parametrize("representation", Representation)
@pytest.mark.parametrize("seed", range(3))
def test_every_representation_matches_brute_force(representation, seed):
    draw = random.Random(seed)
    lengths = [draw.randint(1, 3) for _ in range(4)]
    operations = [Operation(draw.randint(0, 2), math.inf, n, n, draw.randint(0, 1)) for n in lengths]
    graph = ExclusionGraph(4, draw.sample(list(combinations(range(4), 2)), 4))
    model = SlotModel(operations, graph, 18, 18 if representation == "mos-fst" else 4, representation)
    if representation is Representation.MOS:
        model.take_earliest_slots()
    result = solve_each_once(model)
    assert result.objective_value() == pytest.approx(least_total_end(operations, graph))
    for one, other in combinations(model.executions(result.variable_values()), 2):
        if other.operation in graph.excluded[one.operation]:
            assert one.end + operations[one.operation].transition <= other.start + 1e-6


def test_an_automaton_dictates_the_order():
    countdown = Automaton.explore(2, lambda state: [(state, state - 1)] if state >= 0 else [], 10)
    assert countdown.moves == ({2: 1}, {1: 2}, {0: 3}, {})
    operations = [Operation(shortest=n, longest=n) for n in (1, 2, 3)]
    model = SlotModel(operations, ExclusionGraph.from_resources(3, [range(3)]), 9, 4, Representation.SOS)
    follow(model, countdown)
    sequence = model.executions(solve_each_once(model).variable_values())
    assert [execution.operation for execution in sequence] == [2, 1, 0]
    model.require(model.departures_from(sequence) >= 1)
    assert not mathopt.solve(model.milp, mathopt.SolverType.GSCIP).has_primal_feasible_solution()


def test_a_pause_applies_in_one_direction():
    operations = [Operation(shortest=n, longest=n) for n in (1, 2)]
    model = SlotModel(operations, ExclusionGraph(2, [(0, 1)]), 9, 3)
    keep_pause(model, [0], [1], 5)
    assert solve_each_once(model).objective_value() == pytest.approx(2 + 3)


def test_an_endless_automaton_is_refused():
    assert Automaton.explore(0, lambda state: [(0, state + 1)], 10) is None


def test_building_heeds_a_stop():
    with pytest.raises(OutOfTime):
        SlotModel([Operation()], ExclusionGraph(1, []), 1, 1, budget=Budget(0))


def test_slot_counts():
    assert list(additive(2, 4)) == [2, 3, 4]
    assert list(multiplicative(3, 20)) == [3, 6, 12]
    assert list(direct(7)) == [7]


@pytest.mark.parametrize(("patience", "last", "best"), [(1, 4, 7), (math.inf, 5, 9)])
def test_the_search_passes_cutoffs_and_stops_without_gain(patience, last, best):
    values = {1: None, 2: 5, 3: 7, 4: None, 5: 9}
    cutoffs = []

    def attempt(slots, cutoff):
        cutoffs.append(cutoff)
        return Attempt(values[slots], values[slots])

    steps = list(search_slots(attempt, additive(1, 5), maximise=True, budget=Budget(), patience=patience))
    assert cutoffs[:4] == [None, None, 5, 7]
    assert steps[0].bound is None
    assert (steps[-1].slots, steps[-1].value, steps[-1].bound) == (last, best, best)
