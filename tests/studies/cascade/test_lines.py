"""Rates of units and lines, spare and shared lines, and closing stocks, on plants that can be worked out by hand."""

import pytest

import ullage
from cascade_cases import inputs_of
from ullage.solving.checks import find_problems
from ullage.studies.cascade import KIND

each_method = pytest.mark.parametrize("method", ["auto", "dfbb", "exact"])


def plant(lines=None, spare=(), unit=None, tanks=None, arrival=0, liftings=(("A", 3, 20),), outages=()):
    """One unit runs A or B at 10 a day for three days. A tonne lost costs 2 for A and 1 for B.

    `lines` sets fields of the usual lines, and `spare` adds a second way beside some of them.
    """
    builder = ullage.ProjectBuilder(amount="t")
    builder.add_study("cascade", periods=3)
    builder.add("supplies", name="Supply")
    builder.add("outlets", name="Jetty")
    builder.add("continuous_units", name="U", **unit or {})
    usual = [("Supply", "Rack"), ("Pier", "Jetty")]
    for name in ("Rack", "Pier"):
        builder.add("manifolds", name=name)
    for name, cost in (("A", 2), ("B", 1)):
        builder.add("materials", name=name)
        for tank, stock in ((f"{name} feed", 50), (f"{name} product", 0)):
            fields = {"content": {name: stock}, "capacity": 100} | (tanks or {}).get(tank, {})
            builder.add("tanks", name=tank, material=name, **fields)
        builder.add("modes", name=name, unit="U", consumes={name: 10}, produces={name: 10})
        builder.add("stream_costs", stream=name, spill_cost=cost, shortfall_cost=cost)
        builder.add("arrivals", stream=name, rate=arrival)
        usual += [
            ("Rack", f"{name} feed"),
            (f"{name} feed", "U"),
            ("U", f"{name} product"),
            (f"{name} product", "Pier"),
        ]
    for ends in usual:
        builder.connect(*ends, **(lines or {}).get(ends, {}))
    for source, target, fields in spare:
        builder.add("manifolds", name="Spare")
        builder.connect(source, "Spare", **fields)
        builder.connect("Spare", target)
    for stream, period, amount in liftings:
        builder.add("liftings", stream=stream, period=period, amount=amount)
    for equipment, to in outages:
        builder.add("outages", equipment=equipment, to=to, start=0, end=3)
    return builder.build()


FEED, RACK, PIER = ("A feed", "U"), ("Supply", "Rack"), ("Pier", "Jetty")
BOTH = (("A", 3, 10), ("B", 3, 10))
PLANTS = {
    "no limits": (plant(), 0),
    "a line that is out": (plant(outages=[FEED]), 40),
    "a spare line takes over": (plant(outages=[FEED], spare=[(*FEED, {})]), 0),
    "a narrow one cannot": (plant(outages=[FEED], spare=[(*FEED, {"max_rate": 9})]), 40),
    "a line's max rate": (plant({FEED: {"max_rate": 6}}), 40),
    "a line's min rate": (plant({FEED: {"min_rate": 11}}), 40),
    "parallel ways add up": (plant({FEED: {"max_rate": 6}}, [(*FEED, {"max_rate": 4})]), 0),
    "a spare line to the jetty": (plant(outages=[PIER], spare=[(*PIER, {"max_rate": 15})]), 10),
    "two liftings share a line, the dearer first": (plant({PIER: {"max_rate": 14}}, liftings=BOTH), 6),
    "arrivals share a line, and the rest spills": (plant({RACK: {"max_rate": 7}}, arrival=5), 9),
    "two supply lines add up": (plant({RACK: {"max_rate": 7}}, [(*RACK, {"max_rate": 3})], arrival=5), 0),
    "a min closing stock of product": (plant(tanks={"B product": {"min_closing": 11}}), 20),
    "a max closing stock of feed": (plant(tanks={"B feed": {"max_closing": 29}}), 40),
    "a min closing stock of feed": (plant(tanks={"A feed": {"min_closing": 40}}), 20),
    "a max closing stock of product": (
        plant(tanks={"B product": {"max_closing": 0}}, liftings=[("B", 2, 30)]),
        20,
    ),
}


@each_method
@pytest.mark.parametrize("name", PLANTS)
def test_the_least_cost_is_as_worked_out_by_hand(name, method):
    project, cost = PLANTS[name]
    result = ullage.solve(project, method=method, threads=1, time_limit=300)
    assert (result.status, result.objective) == ("optimal", pytest.approx(cost))


@each_method
def test_a_closing_stock_out_of_reach_is_named_with_the_most_that_would_do(method):
    result = ullage.solve(
        plant(tanks={"B product": {"min_closing": 45}}), method=method, threads=1, time_limit=300
    )
    assert result.status == "infeasible"
    cause, remedy = (each.message for each in result.log.causes)
    assert "B product ends below its min closing stock" in cause
    assert remedy == "A plan would exist if the min closing stock of B product were 30 t."


@pytest.mark.parametrize(
    ("project", "severity", "words"),
    [
        (plant(unit={"max_rate": 9}), "impossible", "10 t/day is above the max feed rate of U, 9 t/day"),
        (plant(unit={"min_rate": 11}), "impossible", "10 t/day is below the min feed rate of U, 11 t/day"),
        (
            plant({FEED: {"max_rate": 6}}),
            "warning",
            "U cannot run A: 10 t/day is above the max rate of the line A feed",
        ),
        (plant({RACK: {"max_rate": 7}}, arrival=5), "warning", "In period 1, 3 t of B spills in any plan"),
        (plant({PIER: {"max_rate": 14}}, liftings=BOTH), "warning", "In period 3, 6 t of B cannot be lifted"),
        (plant({PIER: {"min_rate": 14}}), "warning", 'does not use "Min rate" of Pier → Jetty'),
    ],
)
def test_problems_name_a_limit_before_any_run(project, severity, words):
    first = find_problems(KIND, inputs_of(project))[0]
    assert (first.severity, words in first.message) == (severity, True)
