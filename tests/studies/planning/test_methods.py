import numpy as np
import pytest
from scipy.optimize import linprog

import ullage
from converters.planning import convert
from planning_cases import add_supply, haverly, random_network, table


def solve(project, method="auto", **options):
    return ullage.solve(project, method=method, threads=1, time_limit=300, options=options)


@pytest.mark.parametrize("method", ["auto", "global", "local"])
@pytest.mark.parametrize(("changes", "profit"), [({}, 400), ({"demand": 600}, 600), ({"cost": 13}, 750)])
def test_haverlys_three_cases(method, changes, profit):
    result = solve(haverly(**changes).build(), method, **({"patience": 30} if method == "local" else {}))
    assert result.objective == pytest.approx(profit)
    assert (result.status, result.bound) == (
        ("feasible", None) if method == "local" else ("optimal", result.objective)
    )


@pytest.mark.parametrize(("amount", "money", "quality"), [(1e6, 1e-3, 1e-5), (1e-3, 1e5, 1e4)])
def test_units_do_not_matter(amount, money, quality):
    result = solve(haverly(amount=amount, money=money, quality=quality).build())
    assert result.status == "optimal"
    assert result.objective == pytest.approx(400 * amount * money)


def pooling_case(seed):
    draw = np.random.default_rng(seed)
    components = [
        {
            "name": f"c{n}",
            "lower": 0,
            "upper": 80,
            "price": draw.uniform(3, 12),
            "quality": {"q": draw.uniform(0, 4)},
        }
        for n in range(3)
    ]
    products = [
        {
            "name": f"p{n}",
            "lower": 0,
            "upper": draw.uniform(30, 90),
            "price": draw.uniform(8, 15),
            "quality_lower": {"q": (low := draw.uniform(0, 2.5))},
            "quality_upper": {"q": low + draw.uniform(0.2, 1.5)},
        }
        for n in range(3)
    ]
    return {
        "components": components,
        "products": products,
        "pool_size": {"o": 100},
        "component_to_pool_fraction": [
            {"component": "c0", "pool": "o", "fraction": 0.8},
            {"component": "c1", "pool": "o", "fraction": 1.0},
        ],
        "pool_to_product_bound": [
            {"pool": "o", "product": f"p{n}", "bound": 60, "cost": n} for n in range(3)
        ],
        "component_to_product_bound": [
            {"component": "c2", "product": f"p{n}", "bound": 50} for n in range(3)
        ],
    }


def profit_at(case, share):
    """With the pool's mix fixed, what is left is linear."""
    (cost0, q0), (cost1, q1), (cost2, q2) = ((c["price"], c["quality"]["q"]) for c in case["components"])
    costs = np.array([share * cost0 + (1 - share) * cost1 + n for n in range(3)] + [cost2] * 3)
    qualities, pooled = np.repeat([share * q0 + (1 - share) * q1, q2], 3), np.repeat([1.0, 0.0], 3)
    rows = [(pooled, 100), (share * pooled, 80), ((1 - share) * pooled, 80), (1 - pooled, 80)]
    for mine, product in zip(np.tile(np.eye(3), 2), case["products"], strict=True):
        low, high = product["quality_lower"]["q"], product["quality_upper"]["q"]
        rows += [(mine, product["upper"]), (mine * (qualities - high), 0), (mine * (low - qualities), 0)]
    prices = np.tile([product["price"] for product in case["products"]], 2)
    return -linprog(costs - prices, *zip(*rows, strict=True), bounds=[(0, 60)] * 3 + [(0, 50)] * 3).fun


@pytest.mark.parametrize("seed", range(8))
def test_the_proven_optimum_agrees_with_trying_every_mix(seed):
    case = pooling_case(seed)
    result = solve(convert(case), "global")
    assert result.status == "optimal"
    assert result.objective >= max(profit_at(case, share) for share in np.linspace(0, 0.8, 41)) - 1e-2
    bought = {row["source"]: row["amount"] for row in table(result, "flows") if row["target"] == "o"}
    share = bought.get("c0", 0) / (sum(bought.values()) or 1)
    assert result.objective == pytest.approx(profit_at(case, share), abs=1e-2)


@pytest.mark.parametrize("seed", range(6))
def test_no_local_plan_beats_a_bound(seed):
    project = random_network(seed)
    proven, local = solve(project), solve(project, "local", iterations=10)
    assert (proven.status, local.status) == ("optimal", "feasible")
    assert local.objective <= min(step.bound for step in proven.log.progress if step.bound is not None) + 1e-2


def test_a_seed_and_a_budget_repeat_a_plan():
    first, second = (solve(random_network(1), "local", iterations=5) for _ in range(2))
    assert first.plan == second.plan


def test_a_large_network_gets_dedicated_starts_and_a_bound():
    draw, builder = np.random.default_rng(0), ullage.ProjectBuilder()
    builder.add_study("planning")
    builder.add("properties", name="q")
    for n in range(14):
        add_supply(builder, f"c{n}", draw.uniform(3, 9), 50, q=draw.uniform(0, 4))
        builder.add(
            "outlets",
            name=f"p{n}",
            price=draw.uniform(8, 14),
            max_demand=40,
            max_quality={"q": draw.uniform(1, 3)},
        )
    for pool in (f"o{n}" for n in range(9)):
        builder.add("pools", name=pool, max_rate=45)
        for n in range(14):
            builder.connect(f"c{n}", pool)
            builder.connect(pool, f"p{n}")
    result = solve(builder.build(), iterations=1)
    assert result.log.bound_note == ""
    assert 0 <= result.gap < 0.03


def test_stock_is_carried_to_a_better_period():
    builder = ullage.ProjectBuilder()
    builder.add_study("planning", periods=2, period_length=10)
    add_supply(builder, "Oil", 5, 30)
    builder.add("tanks", name="Tank", capacity=25, min_level=5, content={"Oil": 10}, holding_cost=0.1)
    builder.add("outlets", name="Sales", price=6)
    builder.add("terms", equipment="Sales", period=2, price=9)
    builder.connect("Oil", "Tank")
    builder.connect("Tank", "Sales", cost=0.5)
    result = solve(builder.build())
    assert [row["amount"] for row in table(result, "stocks")] == pytest.approx([25, 5])
    assert result.verdict.breakdown == pytest.approx(
        {"sales": 15 * 6 + 50 * 9, "purchases": -300, "lines": -32.5, "holding": -30}
    )


def test_a_line_to_a_manifold_limits_all_routes_through_it():
    builder = ullage.ProjectBuilder()
    builder.add_study("planning")
    add_supply(builder, "Oil", 1)
    builder.add("manifolds", name="Header")
    builder.connect("Oil", "Header", max_rate=50)
    for name, price in (("P", 3), ("Q", 2)):
        builder.add("outlets", name=name, price=price, max_demand=30)
        builder.connect("Header", name)
    assert solve(builder.build()).objective == pytest.approx(30 * 2 + 20 * 1)


def test_marginal_values_are_what_a_small_change_gains():
    def profit(**changes):
        return solve(haverly(cost=13, **changes).build())

    for limit, part, field, value in (
        ("Pool: max amount", "pool", "max_rate", 150),
        ("B → Pool: max flow", "line", "max_rate", 120),
    ):
        base, eased = (profit(**{part: {field: value + step}}) for step in (0, 1e-5))
        worth = {row["limit"]: row["value"] for row in table(base, "marginal_values")}
        assert worth[limit] == pytest.approx((eased.objective - base.objective) / 1e-5, rel=1e-2)
    worth = {row["limit"]: row["value"] for row in table(profit(), "marginal_values")}
    assert worth == pytest.approx({"Y: max demand": 3.75, "Y: max S": 700}, rel=1e-4)


def test_a_demand_that_nothing_can_meet_is_proven_and_named():
    builder = haverly()
    builder.add("outlets", name="Clean", min_demand=5, max_quality={"S": 0.5})
    builder.connect("Pool", "Clean")
    result = solve(builder.build())
    assert result.status == "infeasible"
    assert "Clean must get 5 kbbl, but no mix" in result.log.causes[0].message


def test_a_shortfall_says_how_much_can_be_had():
    project = haverly(least=90, pool={"max_rate": 10}).build()
    for method, status in (("auto", "infeasible"), ("local", "unknown")):
        result = solve(project, method, iterations=3)
        assert result.status == status
        assert (
            "Y needs at least 90 kbbl, but the nearest plan found reaches 20 kbbl"
            in result.log.causes[0].message
        )
