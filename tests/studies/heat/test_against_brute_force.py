import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from heat_cases import BruteForce, loads, project_of, random_table, solved
from ullage.studies.heat.problem.cascade import Cascade
from ullage.studies.heat.search.flow import empty_network, heat_on_matches, toggle


@pytest.mark.parametrize("seed", range(40))
def test_the_methods_agree_with_brute_force(seed):
    streams, rules = random_table(seed)
    project, brute = project_of(streams, rules), BruteForce(streams, rules)
    results = [solved(project), solved(project, "milp"), solved(project, "tabu", iterations=30)]
    cost = brute.least_cost()
    if cost is None:
        assert [result.status for result in results] == ["infeasible"] * 3
        assert all(result.log.causes for result in results)
        return
    fewest = brute.fewest_matches(loads(results[0]))
    for result in results:
        assert result.verdict.breakdown["utility_cost"] == pytest.approx(cost, abs=1e-6)
        assert result.report.grid.exchangers
    assert [(result.status, result.objective) for result in results[:2]] == [("optimal", fewest)] * 2
    assert fewest <= results[2].objective <= fewest + 1


def _plain_maximum_flow(heat, hot_count, pairs):
    count, intervals = heat.shape
    node = np.arange(heat.size).reshape(heat.shape)
    capacity = np.zeros((heat.size + 2, heat.size + 2), np.int32)
    capacity[-2, node[:hot_count]], capacity[node[hot_count:], -1] = heat[:hot_count], heat[hot_count:]
    capacity[node[:hot_count, :-1], node[:hot_count, 1:]] = heat.sum()
    for hot, cold in pairs:
        capacity[node[hot], node[cold]] = heat.sum()
    return maximum_flow(csr_array(capacity), count * intervals, count * intervals + 1).flow_value


@pytest.mark.parametrize("seed", range(10))
def test_the_warm_started_flow_stays_a_maximum_flow(seed):
    random = np.random.default_rng(seed)
    heat = random.integers(0, 30, (10, 12)) * (random.random((10, 12)) < 0.5)
    heat[0, 0] += heat.sum()  # a surplus at the top, so that there is one zone
    anything = np.ones((10, 10), bool)
    net = empty_network(Cascade(heat, 5, anything, ~anything, 0), 25)
    for _ in range(60):
        hot, cold = random.integers(0, 5), random.integers(5, 10)
        toggle(net, np.array([[hot, cold]] if hot or cold == 5 else [[1, cold]]))
        flows = heat_on_matches(net)
        assert all((profile >= 0).all() for profile in flows.values())
        assert (net.rows >= 0).all()
        assert sum(profile.sum() for profile in flows.values()) == _plain_maximum_flow(heat, 5, flows)
