import random
import threading

import numpy as np
import pytest

import ullage
from convert import convert
from heat_cases import FOUR_STREAMS, project_of, solved, table
from known import CASES, best_known
from ullage.solving.budget import Budget
from ullage.studies.heat.problem.cascade import Cascade
from ullage.studies.heat.search.annealing import Annealer
from ullage.studies.heat.search.groups import fewest_matches, find_groups


def synthetic_site(streams, seed=0):
    draw = random.Random(seed)
    rows = []
    for number in range(streams):
        low, high = sorted(draw.sample(range(30, 400), 2))
        ends = ("hot", high, low) if number % 2 else ("cold", low, high)
        rows.append((f"S{number}", *ends, (high - low) * draw.randint(100, 1500) / 100))
    return rows


@pytest.mark.parametrize("case", ["heat-10sp1", "heat-20sp1"])
def test_auto_proves_the_published_cases(case):
    result = solved(convert(CASES / f"{case}.csv"))
    assert (result.status, result.objective) == ("optimal", best_known(case))
    assert len(table(result, "matches")) == best_known(case)
    assert [row["type"] for row in table(result, "utilities")] == ["hot utility", "cold utility"]


def test_tabu_finds_the_optimum_of_10sp1_and_claims_no_proof():
    result = solved(convert(CASES / "heat-10sp1.csv"), "tabu", iterations=100)
    assert (result.status, result.objective) == ("feasible", 10)


@pytest.mark.parametrize(("method", "threads", "iterations"), [("auto", 2, 3000), ("tabu", 1, 5)])
def test_a_seed_repeats_a_search(method, threads, iterations):
    project = project_of(synthetic_site(18))
    first, again, other = (
        ullage.solve(
            project,
            method=method,
            seed=seed,
            threads=threads,
            time_limit=300,
            options={"iterations": iterations},
        ).plan
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_site_with_rules_gets_close_to_one_match_for_each_stream():
    streams = synthetic_site(50)
    rules = [(f"S{2 * number + 1}", f"S{2 * number}", "forbid") for number in range(8)]
    hot = max(streams[17::2], key=lambda stream: stream[2])[0]
    cold = min(streams[16::2], key=lambda stream: stream[2])[0]
    result = solved(project_of(streams, [*rules, (hot, cold, "require", 25)]), iterations=6000)
    duties = {(row["hot"], row["cold"]): row["duty"] for row in table(result, "matches")}
    assert duties[hot, cold] >= 25 - 1e-6
    assert duties.keys().isdisjoint(rule[:2] for rule in rules)
    assert result.bound <= result.objective <= 65


@pytest.mark.parametrize("factor", [1e-7, 1 / 3, 1e11])
def test_the_size_of_the_numbers_does_not_matter(factor):
    result = solved(project_of([(*stream[:4], stream[4] * factor) for stream in FOUR_STREAMS]))
    assert (result.status, result.objective) == ("optimal", 5)
    assert result.verdict.breakdown["hot_utility"] == pytest.approx(20 * factor, rel=1e-9)


def test_stop_keeps_a_network():
    stop = threading.Event()
    project = project_of(synthetic_site(40))
    result = ullage.solve(project, time_limit=300, stop=stop, watch=lambda live: live.plan and stop.set())
    assert (result.status, result.log.ending) == ("feasible", "stopped")


def test_a_kept_result_is_replayed_from_its_file(tmp_path):
    project = project_of(FOUR_STREAMS, [("H2", "C2", "require")])
    result = solved(project)
    ullage.save(project.with_result(result), tmp_path / "four.ullage")
    assert ullage.load(tmp_path / "four.ullage").results[0].to_json() == result.to_json()


def test_the_grid_shows_a_match_on_both_sides_of_the_pinch():
    result = solved(project_of(FOUR_STREAMS))
    grid = result.report.grid
    ((border, caption),) = grid.pinches
    assert "90 / 80 °C" in caption
    assert len(grid.exchangers) > result.objective
    for number, match in enumerate(result.plan.matches, 1):
        assert sum(each.duty for each in grid.exchangers if each.number == number) == pytest.approx(
            match.duty
        )
    assert all(each.column < border for each in grid.exchangers if each.hot.is_utility)
    assert all(each.column >= border for each in grid.exchangers if each.cold.is_utility)
    cells = [(each.column, row) for each in grid.exchangers for row in range(each.rows[0], each.rows[-1] + 1)]
    assert len(cells) == len(set(cells))


def cascade_of(hot, cold):
    count = len(hot) + len(cold)
    allowed = np.zeros((count, count), bool)
    allowed[: len(hot), len(hot) :] = True
    return Cascade(np.array(hot + cold), len(hot), allowed, np.zeros_like(allowed), 0)


def test_a_group_must_balance_and_suit_its_temperatures():
    suits = cascade_of([[5, 0], [7, 0], [0, 2]], [[0, 5], [0, 9]])
    groups = find_groups(suits, Budget())
    assert (groups.members, fewest_matches(suits, groups)) == ([(0, 3)], 3)
    too_cold = cascade_of([[0, 5], [7, 0], [2, 0]], [[5, 0], [0, 9]])
    groups = find_groups(too_cold, Budget())
    assert (groups.members, fewest_matches(too_cold, groups)) == ([], 4)
    assert fewest_matches(too_cold, find_groups(too_cold, Budget(0))) == 3


def test_a_descent_completes_a_network_that_no_single_match_helps():
    # The cold heat of stream 1 is of use only once stream 0 is relieved of stream 3 and can serve stream 2.
    cascade = cascade_of([[6, 0], [0, 5]], [[5, 0], [0, 6]])
    for start in ([(0, 3)], []):
        descent = Annealer(cascade, range(4), start, np.random.default_rng(0))
        descent.advance(20, 0.01)
        assert descent.matches == [(0, 2), (0, 3), (1, 3)]
