"""Conversion units, recycles and mixed crude, against figures worked by hand."""

from pathlib import Path

import pytest

import ullage
from convert import convert
from planning_cases import add_supply, named, table
from studies.planning.whole_plants import add_unit, changed, treater
from ullage.studies.planning.replay import replay

CASES = Path(__file__).parents[3] / "benchmarks" / "cases"


def solved(project, **settings):
    project = project.build() if isinstance(project, ullage.ProjectBuilder) else project
    assert [each.message for each in ullage.check(project)] == []
    return ullage.solve(project, time_limit=60, threads=1, **settings)


def optimum(project):
    result = solved(project)
    assert result.status == "optimal"
    return result.objective


def messages(project):
    return " ".join(each.message for each in ullage.check(project))


@pytest.mark.parametrize(
    ("case", "profit"), [("williams-refinery", 211365.1348), ("williams-food-2", 100278.7037)]
)
def test_the_textbook_plants_are_proven(case, profit):
    assert optimum(convert(CASES / f"{case}.json")) == pytest.approx(profit)


def test_a_unit_runs_its_cheapest_feed_up_to_its_rate():
    assert optimum(treater()) == pytest.approx(100 * (0.9 * 12 + 0.1 * 2 - 5))


def test_a_quality_that_is_passed_on_limits_the_feed():
    builder = treater()
    builder.add("product_qualities", unit="Treater", product="Diesel", property="S", factor=0.1, value=0.05)
    project = changed(builder.build(), "Road", max_quality={"S": 0.25})
    assert optimum(project) == pytest.approx(100 * (11 - 6.5))
    assert optimum(changed(treater().build(), "Treater", max_quality={"S": 2})) == pytest.approx(
        100 * (11 - 6.5)
    )


def test_a_yield_shifts_with_the_feed_and_a_side_input_is_no_feed():
    builder = treater(side_inputs={"Hydrogen": 0.01})
    add_supply(builder, "Hydrogen", 50)
    builder.connect("Hydrogen", "Treater")
    changes = {"Diesel": -0.1, "Gas": 0.1, "Hydrogen": 0.02}
    builder.add("yield_shifts", unit="Treater", mode="Run", property="S", base=1, step=1, changes=changes)
    result = solved(builder)
    # Each step of sulphur saves 1.5 on the feed and costs 2, so the sweet feed wins.
    assert (result.status, result.objective) == ("optimal", pytest.approx(100 * (11 - 8 - 0.5)))
    balance = [(row["side"], row["material"], row["amount"]) for row in table(result, "unit_balances")]
    assert balance == [
        ("feed", "Gas oil", pytest.approx(100)),
        ("side input", "Hydrogen", pytest.approx(1)),
        ("product", "Diesel", pytest.approx(90)),
        ("product", "Gas", pytest.approx(10)),
        ("loss", "", pytest.approx(1)),
    ]


def test_modes_at_their_listed_rates_share_the_time_and_the_steam():
    builder = treater(any_rate=False, consumes={"Gas oil": 40}, produces={"Diesel": 36, "Gas": 4})
    fast = {"consumes": {"Gas oil": 80}, "produces": {"Diesel": 64, "Gas": 16}, "resources": {"Steam": 4}}
    builder.add("modes", unit="Treater", name="Fast", running_cost=20, **fast)
    builder.add("resources", name="Steam", limit=1)
    result = solved(builder)
    assert result.objective == pytest.approx(0.75 * 40 * 6 + 0.25 * (80 * 5 - 20))
    assert table(result, "utilisation")[0]["utilisation"] == pytest.approx(100)
    worth = {row["limit"]: row["value"] for row in table(result, "marginal_values")}
    assert worth == pytest.approx({"Treater: max time": 240, "Steam: max use": 35})


@pytest.mark.parametrize("unconverted", [0.5, 0.995])
def test_a_recycle_builds_up_what_it_carries(unconverted):
    builder = ullage.ProjectBuilder()
    builder.add_study("planning")
    builder.add("properties", name="S")
    add_supply(builder, "Feed", 1, 10, S=1)
    for name in ("Bottoms", "Light"):
        builder.add("materials", name=name)
    builder.add("pools", name="Drum", material="Feed")
    add_unit(builder, "Cracker", "Feed", {"Light": 1 - unconverted, "Bottoms": unconverted})
    builder.add("product_qualities", unit="Cracker", product="Bottoms", property="S", factor=1.004)
    builder.add("product_qualities", unit="Cracker", product="Light", property="S", factor=1)
    builder.add("outlets", name="Sales", price=3, material="Light", max_quality={"S": 10})
    for source, target in ("Feed", "Drum"), ("Drum", "Cracker"), ("Cracker", "Sales"):
        builder.connect(source, target)
    builder.connect("Cracker", "Drum", material="Bottoms")
    result = solved(builder, method="local", options={"iterations": 2})
    assert result.objective == pytest.approx(20)
    assert table(result, "modes")[0]["feed"] == pytest.approx(10 / (1 - unconverted))
    sulphur = next(row["value"] for row in table(result, "qualities") if row["place"] == "Sales")
    assert sulphur == pytest.approx((1 - unconverted) / (1 - 1.004 * unconverted))


@pytest.mark.parametrize(("flows_in", "light"), [("volume", 50), ("mass", 100 * 0.7 / 1.6)])
def test_density_blends_by_volume_whatever_the_flows_are_in(flows_in, light):
    builder = ullage.ProjectBuilder()
    builder.add_study("planning", flows_in=flows_in)
    builder.add("properties", name="density", density="density")
    add_supply(builder, "Light", 2, density=0.7)
    add_supply(builder, "Heavy", 1, density=0.9)
    builder.add("outlets", name="Oil", price=3, max_demand=100, max_quality={"density": 0.8})
    builder.connect("Light", "Oil")
    builder.connect("Heavy", "Oil")
    assert optimum(builder) == pytest.approx(200 - light)


def crude_tank():
    """A tank of two crudes in equal parts, and two CDUs, of which the second has yields of its own for B."""
    builder = ullage.ProjectBuilder()
    builder.add_study("planning")
    builder.add("blends", name="Run")
    builder.add("tanks", name="Tank", content={"A": 50, "B": 50})
    for cut, price in (("Top", 10), ("Bottom", 0)):
        builder.add("cuts", name=cut)
        builder.add("outlets", name=f"{cut} oil", price=price)
    for crude, unit, top in (("A", None, 0.6), ("B", None, 0.2), ("B", "Second", 0.4)):
        for cut, share in (("Top", top), ("Bottom", 1 - top)):
            builder.add("yields", crude=crude, unit=unit, blend="Run", cut=cut, share=share)
    for crude, cdu in (("A", "First"), ("B", "Second")):
        builder.add("materials", name=crude)
        builder.add("continuous_units", name=cdu, max_rate=60)
        builder.connect("Tank", cdu)
        for cut in ("Top", "Bottom"):
            builder.connect(cdu, f"{cut} oil", material=cut)
    return builder


def test_crude_mixed_in_a_tank_reaches_each_cdu_as_it_is():
    result = solved(crude_tank())
    assert (result.status, result.objective) == ("optimal", pytest.approx(10 * (60 * 0.5 + 40 * 0.4)))
    fed = {(row["cdu"], row["crude"]): row["amount"] for row in table(result, "feeds")}
    assert fed == pytest.approx(
        {("First", "A"): 20, ("First", "B"): 20, ("Second", "A"): 30, ("Second", "B"): 30}
    )


def test_surplus_goes_only_where_it_may_be_thrown_away():
    project = changed(treater().build(), "Fuel gas", max_demand=4)
    assert optimum(project) == pytest.approx(40 * 6)
    result = solved(changed(project, "Gas", disposal_cost=1))
    assert result.objective == pytest.approx(100 * (10.8 - 5) + 4 * 2 - 6)
    site = {(row["side"], row["item"]): row["amount"] for row in table(result, "site_balance")}
    assert site["out", "Surplus of Gas from Treater"] == pytest.approx(6)
    assert site["in", "Total"] == pytest.approx(site["out", "Total"])


def test_a_pool_with_a_fixed_quality_hides_its_mix():
    project = changed(treater().build(), "Treater", max_quality={"S": 2})
    assert optimum(changed(project, "Pool", qualities={"S": 1.5})) == pytest.approx(600)


def test_a_break_even_price_is_where_buying_starts():
    project = ullage.load("example:williams-refinery")
    project = changed(project, "Crude 2", table="materials", cost=9)
    result = solved(project)
    row = next(each for each in table(result, "break_even") if each["supply"] == "Crude 2")
    assert row["amount"] == 0
    for by, is_bought in ((-0.01, True), (0.01, False)):
        flows = table(
            solved(changed(project, "Crude 2", table="materials", cost=row["break_even"] + by)), "flows"
        )
        assert any(each["source"] == "Crude 2" for each in flows) == is_bought


def test_a_streams_value_is_what_one_more_unit_earns():
    values = {
        (row["place"], row["stream"]): row["value"] for row in table(solved(treater()), "stream_values")
    }
    assert values == pytest.approx({("Pool", "Gas oil"): 5, ("Treater", "Diesel"): 12, ("Treater", "Gas"): 2})


def test_the_replay_holds_a_unit_to_its_yields():
    result = solved(treater())
    more = result.plan.but(runs=[run.but(amount=90) for run in result.plan.runs])
    broken = [each.message for each in replay(result.inputs, more).violations]
    assert "Treater receives 100 kbbl of Gas oil but uses 90 kbbl." in broken
    assert "Treater makes 81 kbbl of Diesel but sends 90 kbbl." in broken


def test_checks_name_what_a_unit_lacks():
    project = treater().build()
    assert "Say what Treater → Road carries: Treater makes Diesel or Gas." in messages(
        changed(project, "Road", material=None)
    )
    wrong = changed(project, "Road", material=named(project, "Sweet", "materials"))
    assert "would carry Sweet, but Treater makes no Sweet." in messages(wrong)
    limited = changed(project, "Road", max_quality={"S": 1})
    assert "Diesel can reach Road, which limits S, but has no usable value of S." in messages(limited)

    builder = treater(produces={"Diesel": 0.9, "Gas": 0.05, "Sweet": 0.05})
    builder.add("yield_shifts", unit="Treater", mode="Run", property="S", changes={"Sour": 1})
    said = messages(builder.build())
    assert "No line takes Sweet from Treater, so it cannot run Run." in said
    assert "A shift of Run changes Sour, which is neither a product nor a side input of it." in said
    assert "Run of Treater can be fed only 1 kbbl/day." in messages(treater(any_rate=False).build())
    assert 'does not use "Start-up cost" of Run' in messages(treater(startup_cost=5).build())


def test_a_unit_with_no_limit_at_all_is_named():
    project = changed(changed(treater().build(), "Treater", max_rate=None), "Sour", max_amount=None)
    assert "Nothing limits how much of Fuel gas and Road" in solved(project).log.causes[0].message
