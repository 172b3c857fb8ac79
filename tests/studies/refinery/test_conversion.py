"""Conversion units and on/off rules after the CDUs."""

import pytest

import ullage
from planning_cases import table
from studies.planning.whole_plants import add_unit, changed


def site(**study):
    """One tank feeds the CDU up to 80 in four days. Half is naphtha, which the reformer upgrades."""
    builder = ullage.ProjectBuilder()
    builder.add_study("refinery", horizon=4, **study)
    builder.add("properties", name="RON")
    builder.add("materials", name="Crude", cost=5)
    builder.add("blends", name="Run")
    builder.add("tanks", name="Tank", capacity=100, content={"Crude": 100}, blend="Run")
    builder.add("continuous_units", name="CDU", min_rate=5, max_rate=20)
    for cut, octane in (("Naphtha", 60), ("Residue", 0)):
        builder.add("cuts", name=cut)
        builder.add("yields", crude="Crude", blend="Run", cut=cut, share=0.5, qualities={"RON": octane})
    for name in ("Feed", "Reformate"):
        builder.add("materials", name=name)
    add_unit(builder, "Reformer", "Feed", {"Reformate": 0.8}, most=6)
    builder.add("product_qualities", unit="Reformer", product="Reformate", property="RON", factor=1, value=40)
    builder.add("pools", name="Pool", cuts=["Naphtha"])
    builder.add("outlets", name="Gasoline", price=15, min_quality={"RON": 90})
    builder.add("outlets", name="Fuel", price=4.5)
    for source, target in ("Tank", "CDU"), ("CDU", "Pool"), ("Pool", "Reformer"), ("Reformer", "Gasoline"):
        builder.connect(source, target)
    builder.connect("Pool", "Gasoline", name="Bypass")
    builder.connect("Pool", "Fuel")
    builder.connect("CDU", "Fuel", material="Residue")
    return builder


def profit(bypassed):
    """With the reformer full, and no more crude than that needs."""
    return 15 * (19.2 + bypassed) + (4.5 - 10) * (24 + bypassed)


@pytest.mark.parametrize(
    ("method", "study"),
    [("auto", {}), ("auto", {"link": "batch"}), ("lagrangian", {}), ("sequential", {}), ("full-space", {})],
)
def test_every_method_runs_the_reformer(method, study):
    project = site(**study).build()
    assert ullage.check(project) == []
    result = ullage.solve(project, method=method, time_limit=60, threads=1, options={"iterations": 3})
    assert result.objective == pytest.approx(profit(6.4))
    assert [row["utilisation"] for row in table(result, "utilisation")] == pytest.approx([76, 100])


@pytest.mark.parametrize(("fixed_cost", "best"), [(50, profit(6.4) - 50), (70, profit(0))])
def test_a_line_is_used_only_if_it_earns_its_fixed_cost(fixed_cost, best):
    project = changed(site().build(), "Bypass", fixed_cost=fixed_cost)
    result = ullage.solve(project, time_limit=60, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize(("flows_in", "has_plan"), [("mass", True), ("volume", False)])
def test_the_tank_farm_blends_in_what_the_flows_are_in(flows_in, has_plan):
    """Equal masses of 0.7 and 0.9 have a density of 0.7875, and equal volumes one of 0.8."""
    builder = site(flows_in=flows_in)
    builder.add("properties", name="density", density="density")
    builder.add("materials", name="Condensate", cost=5, properties={"density": 0.7})
    builder.add("yields", crude="Condensate", blend="Run", cut="Naphtha", share=1, qualities={"RON": 60})
    project = changed(
        changed(builder.build(), "Crude", properties={"density": 0.9}), "RON", blending=flows_in
    )
    project = changed(project, "Tank", content={"Crude": 50, "Condensate": 50}, max_quality={"density": 0.79})
    result = ullage.solve(project, time_limit=60, threads=1, options={"iterations": 2})
    assert (result.objective is not None) == has_plan


def test_rules_before_the_cdus_are_refused_or_named():
    builder = site()
    builder.add("flow_limits", name="Stock", flows=["Tank"], max_amount=1)
    assert (
        "Stock counts Tank, but can count only the CDUs and what follows."
        in ullage.check(builder.build())[0].message
    )
    project = changed(site().build(), "Tank", max_components=1)
    assert [each.message for each in ullage.check(project)] == [
        'This study does not use "Max components" of Tank, so its plans ignore that.'
    ]
