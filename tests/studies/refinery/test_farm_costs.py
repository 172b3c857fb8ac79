"""Lines and tanks before the CDUs cost what they cost after them."""

import pytest

import ullage


def refinery(feed, spare=None, **tank):
    """800 can be distilled, at 5 a unit more than it costs."""
    site = ullage.ProjectBuilder()
    site.add_study("refinery", min_feed_rate=50, max_feed_rate=100)
    site.add("materials", name="A", cost=5)
    site.add("cuts", name="All")
    site.add("blends", name="Mix")
    site.add("yields", crude="A", blend="Mix", cut="All", share=1)
    site.add("tanks", name="T1", content={"A": 900}, blend="Mix", **tank)
    site.add("continuous_units", name="CDU")
    site.add("pools", name="Pool", cuts=["All"])
    site.add("outlets", name="P", price=10)
    site.connect("T1", "CDU", **feed)
    site.connect("CDU", "Pool")
    site.connect("Pool", "P")
    if spare is not None:
        site.add("manifolds", name="Header")
        site.connect("T1", "Header", **spare)
        site.connect("Header", "CDU")
    return site.build()


def solve(project, method="auto"):
    return ullage.solve(project, method=method, threads=1, time_limit=600, options={"iterations": 3})


@pytest.mark.parametrize("method", ["auto", "lagrangian", "full-space", "sequential"])
@pytest.mark.parametrize(
    ("project", "profit"),
    [
        (refinery({"cost": 2}), 2400),
        (refinery({"cost": 6}), -400),
        (refinery({"cost": -1}), 4800),
        (refinery({}, holding_cost=0.1), 4000 - 0.1 * 8 * 500),
    ],
    ids=["line", "dear line", "rebate", "holding"],
)
def test_every_method_counts_them(project, profit, method):
    result = solve(project, method)
    assert result.objective == pytest.approx(profit)
    assert result.bound >= profit - 1e-3
    assert sum(result.verdict.breakdown.values()) == pytest.approx(profit)


@pytest.mark.parametrize(
    ("feed", "spare", "profit"),
    [({"cost": 2}, {"cost": 1}, 3200), ({"cost": 2}, {"cost": 1, "max_rate": 60}, 4000 - 480 - 640)],
)
def test_the_cheaper_way_is_used_as_far_as_it_goes(feed, spare, profit):
    result = solve(refinery(feed, spare))
    assert (result.status, result.objective) == ("optimal", pytest.approx(profit))


def test_a_limit_that_means_nothing_on_its_side_of_the_cdus_is_named_once():
    assert [each.message for each in ullage.check(refinery({"max_share": 0.5}))] == [
        'This study does not use "Max share" of T1 → CDU, so its plans ignore that.'
    ]
