"""Spare lines, shared pipes and headers; closing stocks; and the smallest plants."""

import pytest

import ullage
from planning_cases import add_supply, haverly, named, table
from ullage.studies.planning.data import Flow, Plan, Routing
from ullage.studies.planning.replay import replay

every_method = pytest.mark.parametrize("method", ["auto", "global", "local"])


def solve(project, method="auto"):
    options = {"patience": 2} if method == "local" else {}
    return ullage.solve(project, method=method, threads=1, time_limit=300, options=options)


def two_ways(direct=None, header=None, **product):
    """S reaches P through a header and, if `direct` gives its fields, by a line of its own."""
    builder = ullage.ProjectBuilder()
    builder.add_study("planning")
    add_supply(builder, "S", 5, 100)
    builder.add("manifolds", name="Header")
    builder.add("outlets", name="P", price=10, **product)
    builder.connect("S", "Header", **(header or {}))
    builder.connect("Header", "P")
    if direct is not None:
        builder.connect("S", "P", **direct)
    return builder


def stocked(periods=1, price=1, **tank):
    builder = ullage.ProjectBuilder()
    builder.add_study("planning", periods=periods)
    builder.add("materials", name="Oil")
    builder.add("tanks", name="T", capacity=100, content={"Oil": 100}, **tank)
    builder.add("outlets", name="Sales", price=price)
    builder.connect("T", "Sales")
    return builder


@every_method
@pytest.mark.parametrize(
    ("builder", "profit"),
    [
        pytest.param(two_ways(), 500, id="one route"),
        pytest.param(two_ways({"max_rate": 60}, {"max_rate": 60}, min_demand=100), 500, id="two ways"),
        pytest.param(two_ways({"cost": 4}), 500, id="dear way"),
        pytest.param(two_ways({"cost": 4, "min_amount": 10}), 460, id="a dear way that must be used"),
        pytest.param(two_ways({"cost": 4}, {"max_share": 0.75}), 400, id="a share through a header"),
        pytest.param(stocked(min_closing=100), 0, id="closing stock"),
        pytest.param(stocked(price=-1, max_closing=70), -30, id="stock that must go"),
    ],
)
def test_the_right_profit(builder, profit, method):
    result = solve(builder.build(), method)
    assert result.status == ("feasible" if method == "local" else "optimal")
    assert result.objective == pytest.approx(profit)


def test_the_report_says_which_way_each_amount_takes():
    project = two_ways({"cost": 1}, {"max_rate": 60}).build()
    result = solve(project)
    assert table(result, "flows") == [{"source": "S", "target": "P", "amount": pytest.approx(100)}]
    ways = {row["through"]: row["amount"] for row in table(result, "ways")}
    assert ways == pytest.approx({"Header": 60, "direct line": 40})
    assert [result.report.line_flows[line.id] for line in project.plant.lines] == pytest.approx([60, 60, 40])
    worth = {row["limit"]: row["value"] for row in table(result, "marginal_values")}
    assert worth == pytest.approx({"S: max amount": 4, "S → Header: max flow": 1})


def test_a_share_through_a_header_has_its_worth():
    result = solve(two_ways({"cost": 4}, {"max_share": 0.75}).build())
    worth = {row["limit"]: row["value"] for row in table(result, "marginal_values")}
    assert worth["S → Header: max share of P"] == pytest.approx(400)


def test_a_shortfall_names_the_lines_that_hold_it_back():
    result = solve(two_ways({"max_rate": 30}, {"max_rate": 40}, min_demand=90).build())
    assert result.status == "infeasible"
    (cause,) = result.log.causes
    assert "reaches 70 kbbl" in cause.message
    assert "the max rate of S → Header" in cause.message
    assert "the max rate of S → P" in cause.message


@pytest.mark.parametrize(
    ("routed", "faults", "profit"),
    [
        ({"header": 60, "direct": 40}, [], 460),
        ({"direct": 45}, [], 455),
        ({}, ["S → Header carries 100 kbbl, more than 60 kbbl."], 500),
        ({"header": 45, "direct": 55}, ["S → P carries 55 kbbl, more than 50 kbbl."], 445),
        ({"header": 60, "direct": 50}, ["The ways from S to P carry more than is sent."], 450),
        ({"direct": 40, "half": 1}, ["The plan sends a flow by a way that is not drawn, or backwards."], 460),
    ],
)
def test_the_replay_follows_the_ways_and_sends_the_rest_by_the_widest(routed, faults, profit):
    project = two_ways({"cost": 1, "max_rate": 50}, {"max_rate": 60}).build()
    first, second, direct = (line.id for line in project.plant.lines)
    lines = {"header": (first, second), "direct": (direct,), "half": (first,)}
    plan = Plan(
        flows=[Flow(source=named(project, "S"), target=named(project, "P"), amount=100)],
        routings=[Routing(lines=lines[way], amount=amount) for way, amount in routed.items()],
    )
    verdict = replay(project.inputs(project.studies[0]), plan)
    assert ([each.message for each in verdict.violations], verdict.objective) == (faults, profit)


def test_a_saved_plan_keeps_its_ways(tmp_path):
    project = two_ways({"cost": 1}, {"max_rate": 60}).build()
    result = solve(project)
    ullage.save(project.with_result(result), tmp_path / "ways.ullage")
    (kept,) = ullage.load(tmp_path / "ways.ullage").results
    assert (kept.status, kept.objective) == ("optimal", pytest.approx(460))


def test_a_closing_stock_holds_only_after_the_last_period():
    builder = stocked(periods=2, price=3, min_closing=80)
    add_supply(builder, "Refill", 2, 80)
    builder.connect("Refill", "T")
    builder.add("terms", equipment="Refill", period=1, max_amount=0)
    builder.add("terms", equipment="Sales", period=2, price=0)
    result = solve(builder.build())
    assert [row["amount"] for row in table(result, "stocks")] == pytest.approx([0, 80])


@pytest.mark.parametrize("tank", [{"min_closing": 120}, {"min_level": 50, "max_closing": 40}])
def test_a_closing_stock_outside_the_level_limits_is_named(tank):
    (problem,) = ullage.check(stocked(**tank).build())
    assert problem.blocks
    assert problem.message.startswith(("T: the min closing stock, 120", "T: the max closing stock, 40"))


def test_a_min_amount_that_nothing_can_use_is_named():
    builder = haverly()
    builder.add("tanks", name="Old")
    builder.add("tanks", name="Older")
    builder.connect("Old", "Older", min_amount=5)
    (problem,) = ullage.check(builder.build())
    assert problem.message == "Old → Older is on no way to a product, so its min amount is ignored."
