"""A CDU's terms by period beside its outages, and the plan's rules after the CDUs."""

from dataclasses import replace

import pytest

import ullage
from planning_cases import add_supply, named
from ullage.solving.schedules.desk import Outage
from ullage.studies.refinery.desk import roll_forward


def one_tank(**terms):
    builder = ullage.ProjectBuilder()
    builder.add_study("refinery", horizon=8, min_feed_rate=50, max_feed_rate=100)
    builder.add("materials", name="A", cost=5)
    builder.add("cuts", name="All")
    builder.add("blends", name="Mix")
    builder.add("yields", crude="A", blend="Mix", cut="All", share=1)
    builder.add("tanks", name="T1", content={"A": 900}, blend="Mix")
    builder.add("continuous_units", name="CDU", min_rate=80, max_rate=100)
    builder.add("pools", name="Pool", cuts=["All"])
    builder.add("outlets", name="P", price=10)
    for source, target in (("T1", "CDU"), ("CDU", "Pool"), ("Pool", "P")):
        builder.connect(source, target)
    if terms:
        builder.add("terms", equipment="CDU", period=1, **terms)
    return builder


def solve(project, method="auto"):
    return ullage.solve(project, method=method, threads=1, time_limit=300, options={"iterations": 2})


@pytest.mark.parametrize(
    ("terms", "profit"),
    [({}, 2500), ({"price": 0.1}, 2450), ({"max_amount": 450}, 2250), ({"min_amount": 600}, None)],
)
def test_an_outage_lifts_the_min_rate_but_not_a_stated_min_amount(terms, profit):
    builder = one_tank(**terms)
    builder.add("outages", equipment="CDU", start=3, end=6)
    result = solve(builder.build())
    assert result.status == ("optimal" if profit else "infeasible")
    assert result.objective == pytest.approx(profit)


@pytest.mark.parametrize("link", ["blend", "batch"])
def test_ways_after_the_cdus_add_up_and_the_cheaper_fills_first(link):
    builder = one_tank()
    builder.add("manifolds", name="Header")
    builder.connect("CDU", "Header", max_rate=30)
    builder.connect("Header", "Pool")
    project = builder.build()
    direct = (named(project, "CDU"), named(project, "Pool"))
    lines = [
        line.but(cost=1, max_rate=80) if (line.source, line.target) == direct else line
        for line in project.plant.lines
    ]
    studies = (project.studies[0].but(link=link),)
    result = solve(replace(project, plant=project.plant.but(lines=lines), studies=studies))
    assert (result.status, result.objective) == ("optimal", pytest.approx(800 * 5 - 70 * 8))


def test_rolling_forward_turns_no_rate_of_a_cdu_into_an_amount():
    project = one_tank(price=0.1).build()
    result = solve(project)
    plant, study = roll_forward(result.inputs, result.plan, 2)
    study = study.but(pins=(), outages=[Outage(equipment=named(project, "CDU"), start=1, end=4)])
    assert solve(replace(project, plant=plant, studies=(study,))).objective == pytest.approx(300 * 4.9)


@pytest.mark.parametrize("method", ["auto", "lagrangian", "sequential", "full-space"])
def test_endless_profit_after_the_cdus_is_refused_with_what_is_unlimited(method):
    builder = one_tank()
    add_supply(builder, "Import", 1)
    builder.connect("Import", "P")
    result = solve(builder.build(), method)
    assert result.status != "infeasible"
    assert "Nothing limits how much of P can be made at a profit from Import." in result.log.activity
