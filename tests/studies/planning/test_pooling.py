"""The search for large standard pooling networks."""

import threading
import time

import numpy as np
import pytest

import ullage
from converters.planning import convert
from planning_cases import assayed, haverly
from ullage.project.editing import set_fields
from ullage.solving.budget import Budget
from ullage.studies.planning.problem import build
from ullage.studies.planning.search.descent import Descent as GeneralDescent
from ullage.studies.planning.search.point import guess
from ullage.studies.planning.search.pooling import pooling_rounds
from ullage.studies.planning.search.pooling.descent import Descent, Pace, Start
from ullage.studies.planning.search.pooling.iterated import IteratedSearch
from ullage.studies.planning.search.pooling.recursion import no_blending
from ullage.studies.planning.search.pooling.standard import is_standard, standard_form


def synthetic(seed, supplies=12, pools=7, products=10, qualities=8, least=0.0, share=1.0):
    """Each product's specifications lie round a mix of a few supplies."""
    draw = np.random.default_rng(seed)
    values = draw.uniform(10, 60, (supplies, qualities))
    middles = draw.dirichlet(np.full(supplies, 0.4), products) @ values

    def named(row):
        return {f"q{n}": value for n, value in enumerate(row.tolist())}

    def pairs(left, right, density):
        return np.argwhere(draw.random((left, right)) < density).tolist()

    return {
        "components": [
            {
                "name": f"c{n}",
                "upper": draw.uniform(40, 120),
                "price": draw.uniform(3, 12),
                "quality": named(row),
            }
            for n, row in enumerate(values)
        ],
        "products": [
            {
                "name": f"p{n}",
                "lower": least if n < 2 else 0.0,
                "upper": draw.uniform(40, 120),
                "price": 1.0 if least and n < 2 else draw.uniform(9, 18),
                "quality_lower": named(row - 6),
                "quality_upper": named(row + 6),
            }
            for n, row in enumerate(middles)
        ],
        "pool_size": {f"o{n}": draw.uniform(50, 110) for n in range(pools)},
        "component_to_pool_fraction": [
            {"component": f"c{a}", "pool": f"o{b}", "fraction": share} for a, b in pairs(supplies, pools, 0.7)
        ],
        "pool_to_product_bound": [
            {"pool": f"o{a}", "product": f"p{b}", "bound": 70.0, "cost": draw.uniform(0, 1)}
            for a, b in pairs(pools, products, 0.7)
        ],
        "component_to_product_bound": [
            {"component": f"c{a}", "product": f"p{b}", "bound": 30.0}
            for a, b in pairs(supplies, products, 0.1)
        ],
    }


def network_of(project):
    return build(project.inputs(project.studies[0]))


def best_after(network, rounds):
    search = IteratedSearch(network, standard_form(network), Budget(), np.random.default_rng(0))
    return [search.next_round() for _ in range(rounds)][-1]


def test_only_limited_flows_through_one_layer_of_pools_are_standard():
    assert is_standard(network_of(haverly().build()))
    assert not is_standard(network_of(assayed()))
    unlimited = synthetic(0)
    unlimited["components"][0]["upper"] = unlimited["products"][0]["upper"] = None
    unlimited["component_to_product_bound"] = [{"component": "c0", "product": "p0"}]
    unlimited["products"][0] |= {"quality_lower": None, "quality_upper": None}
    assert not is_standard(network_of(convert(unlimited)))
    chained = synthetic(0)
    chained["pool_to_product_bound"].append({"pool": "o0", "product": "o1"})
    assert not is_standard(network_of(convert(chained)))


def test_a_small_network_is_left_to_the_general_search():
    assert pooling_rounds(network_of(haverly().build()), Budget(), np.random.default_rng(0))() is None


@pytest.mark.parametrize("seed", range(6))
def test_the_simplex_agrees_with_the_general_engine(seed):
    network, draw = network_of(convert(synthetic(seed, share=0.6))), np.random.default_rng(seed)
    point, pooling = guess(network, draw), standard_form(network)
    plan, is_barred = no_blending(pooling), np.zeros(len(network.columns), dtype=bool)
    for outlets in (network.outlets[pool] for pool in pooling.pools):
        main = outlets == outlets[point.shares[outlets].argmax()]
        plan.shares[outlets], is_barred[outlets] = main, ~main
    start = Start(plan, np.ones_like(is_barred), is_barred, np.zeros(len(is_barred)), 1)
    merit = Descent(pooling, Budget(), draw).descend(start, Pace(0.0, 1.0, 1e5, 1.0, 1.0, 0.0, 0.0))
    assert merit == pytest.approx(GeneralDescent(network, Budget()).dedicate(point).profit, abs=1e-4)


@pytest.mark.parametrize(("changes", "profit"), [({}, 400), ({"demand": 600}, 600), ({"cost": 13}, 750)])
def test_it_finds_haverlys_optima(changes, profit):
    network = network_of(haverly(**changes).build())
    assert best_after(network, 4).profit * network.money_scale == pytest.approx(profit)


@pytest.mark.parametrize("seed", range(3))
def test_it_keeps_least_demands_shares_and_the_specifications_of_pools(seed):
    project = convert(synthetic(seed, least=15.0, share=0.6))
    limit = {"max_quality": {project.plant.properties[0].id: 38.0}}
    network = network_of(set_fields(project, {pool.id: limit for pool in project.plant.pools[:3]}))
    assert network.is_mixer[network.spec_nodes].any()
    assert best_after(network, 3).sound


def test_a_plan_is_near_the_bound_and_a_seed_repeats_it():
    project = convert(synthetic(1))
    assert pooling_rounds(network_of(project), Budget(), np.random.default_rng(0))()
    first, second = (
        ullage.solve(project, threads=1, time_limit=300, options={"iterations": 6}) for _ in range(2)
    )
    assert first.plan == second.plan
    assert first.plan.marginals
    assert 0 <= first.gap < 0.05


def test_a_round_ends_soon_after_its_budget():
    best_after(network_of(haverly().build()), 1)
    budget = Budget()
    network = network_of(convert(synthetic(0, supplies=30, pools=20, products=30, qualities=12)))
    next_round = pooling_rounds(network, budget, np.random.default_rng(0))
    threading.Timer(0.2, budget.cancel).start()
    while not budget.over:
        started = time.thread_time()
        next_round()
    assert time.thread_time() - started < 1
