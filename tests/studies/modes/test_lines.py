"""Rates of units and lines, spare and shared lines, and closing stocks, on plants that can be worked out by hand."""

import pytest

import ullage
from modes_cases import inputs_of, play
from ullage.solving.checks import find_problems
from ullage.studies.modes import KIND

OPTIONS = {"auto": {}, "milp": {}, "tabu": {"iterations": 3000, "evaluations": 500}}
each_method = pytest.mark.parametrize("method", OPTIONS)
HEADER = [("U1", "In", {}), ("U2", "In", {}), ("Out", "T", {})]


def plant(lines, units=("U1",), periods=2, stops=True, unit=None, tank=None, tanks=("T",), **tables):
    """Each unit earns 10 in a period in which it makes 100 of oil."""
    builder = ullage.ProjectBuilder(amount="t")
    builder.add_study("modes", periods=periods)
    builder.add("materials", name="Oil")
    for name in tanks:
        builder.add("tanks", name=name, material="Oil", **tank or {})
    for name in units:
        builder.add("continuous_units", name=name, **unit or {})
        builder.add("modes", name=f"Run {name}", unit=name, produces={"Oil": 100}, running_cost=-10)
        if stops:
            builder.add("modes", name=f"Stop {name}", unit=name)
    for name in sorted({end for line in lines for end in line[:2]} - {*units, *tanks}):
        builder.add("manifolds", name=name)
    for source, target, fields in lines:
        builder.connect(source, target, **fields)
    for table, rows in tables.items():
        for row in rows:
            builder.add(table, **row)
    return builder.build()


def two_ways(direct, spare, **more):
    return plant([("U1", "T", direct), ("U1", "Spare", spare), ("Spare", "T", {})], **more)


def shared(header, *lines, **more):
    return plant([*HEADER, ("In", "Out", header), *lines], units=("U1", "U2"), **more)


def solve(project, method="auto"):
    return ullage.solve(project, method=method, threads=1, time_limit=300, options=OPTIONS[method])


def problems(project):
    return [problem.message for problem in find_problems(KIND, inputs_of(project))]


OUT = {"outages": [{"equipment": "U1", "to": "T", "start": 0, "end": 1}]}
BYPASS = [("In", "Bypass", {"cost": 0.04}), ("Bypass", "Out", {})]
TURNS = [("In", "Bypass", {"one_at_a_time": True}), ("Bypass", "Out", {})]
PLANTS = {
    "a spare line takes over": (two_ways({}, {}, **OUT), -20),
    "a narrow one cannot": (two_ways({}, {"max_rate": 99}, **OUT), -10),
    "parallel ways add up": (two_ways({"max_rate": 60}, {"max_rate": 40}), -20),
    "but to no more than their sum": (two_ways({"max_rate": 60}, {"max_rate": 39}), 0),
    "the cheaper way is filled first": (two_ways({"cost": 0.05}, {"cost": 0.01, "max_rate": 75}), -16),
    "the dearer way serves in an outage": (two_ways({}, {"cost": 0.05}, **OUT), -15),
    "a line's min rate": (plant([("U1", "T", {"min_rate": 101})]), 0),
    "a unit's max rate": (plant([("U1", "T", {})], unit={"max_rate": 99}), 0),
    "a unit's min rate, which lets it stop": (plant([("U1", "T", {})], unit={"min_rate": 101}), 0),
    "rates that just fit": (
        plant([("U1", "T", {"max_rate": 100})], unit={"min_rate": 100, "max_rate": 100}),
        -20,
    ),
    "a shared line has one capacity": (shared({"max_rate": 199}), -20),
    "which may be just enough": (shared({"max_rate": 200}), -40),
    "one transfer at a time": (shared({"one_at_a_time": True}), -20),
    "on each of two lines": (shared({"one_at_a_time": True}, *TURNS), -40),
    "a dear bypass is paid for only while both run": (shared({"max_rate": 150}, *BYPASS), -36),
    "a max closing stock": (plant([("U1", "T", {})], tank={"max_closing": 199}), -10),
    "a min closing stock": (plant([("U1", "T", {})], tank={"min_closing": 101, "holding_cost": 1}), 280),
    "the lines of twin tanks add up": (
        plant([("U1", "T", {"max_rate": 70}), ("U1", "T2", {"max_rate": 30})], tanks=("T", "T2")),
        -20,
    ),
}


@each_method
@pytest.mark.parametrize("name", PLANTS)
def test_the_least_cost_is_as_worked_out_by_hand(name, method):
    project, cost = PLANTS[name]
    result = solve(project, method)
    assert (result.status, result.objective) == (
        "feasible" if method == "tabu" else "optimal",
        pytest.approx(cost),
    )


@each_method
def test_a_unit_whose_only_mode_is_beyond_its_limits_has_no_plan_and_both_are_named(method):
    shipments = [{"tank": "T", "period": 1, "amount": 100}]
    project = plant(
        [("U1", "T", {"max_rate": 10})], periods=1, stops=False, unit={"max_rate": 10}, shipments=shipments
    )
    result = solve(project, method)
    assert result.status == "infeasible"
    assert "100 t/day is above the max feed rate of U1, 10 t/day" in result.log.causes[0].message
    assert "the max rate of the line U1 → T, 10 t/day" in result.log.causes[0].message


@each_method
def test_units_that_cannot_stop_and_overload_their_header_have_no_plan(method):
    result = solve(shared({"max_rate": 150}, stops=False), method)
    assert (result.status, result.log.ending) == ("infeasible", "finished")
    assert "200 t/day is above the max rate of the line In → Out, 150 t/day" in result.log.causes[0].message


@each_method
def test_the_closest_plan_falls_short_rather_than_overload_a_line(method):
    result = solve(shared({"max_rate": 199}, shipments=[{"tank": "T", "period": 2, "amount": 400}]), method)
    assert [each.message for each in result.verdict.violations] == [
        "T is 200 t below its min level in period 2."
    ]
    assert "In → Out" in result.log.causes[0].message


def test_advice_names_the_limit_that_binds():
    shipments = [{"tank": "T", "period": 1, "amount": 100}]
    narrow = solve(plant([("U1", "T", {"max_rate": 10})], shipments=shipments))
    assert (
        "Run U1 cannot run, since 100 t/day is above the max rate of the line" in narrow.log.causes[0].message
    )
    closing = solve(plant([("U1", "T", {})], tank={"min_closing": 250}))
    assert "50 t below its min closing stock in period 2" in closing.log.causes[0].message
    assert closing.verdict.violations[0].message == "T is 50 t below its min closing stock in period 2."


def test_a_plan_by_hand_is_told_which_line_it_overloads():
    project = two_ways({}, {"max_rate": 60}, **OUT)
    assert [each.message for each in play(project, "Run U1", "Run U1", unit="U1").violations] == [
        "U1 runs Run U1 in period 1, but 100 t/day is above the max rate of the line U1 → Spare, 60 t/day."
    ]


def test_the_flowsheet_shows_the_way_that_is_taken():
    result = solve(two_ways({}, {"cost": 0.05}, **OUT))
    flows = {result.inputs.name(id): amount for id, amount in result.report.line_flows.items()}
    assert flows == {"U1 → T": 100, "U1 → Spare": 100, "Spare → T": 100}
    assert result.verdict.breakdown["lines"] == pytest.approx(5)


@pytest.mark.parametrize(
    ("project", "words"),
    [
        (PLANTS["the lines of twin tanks add up"][0], "T and T2 work as one"),
        (PLANTS["a unit's max rate"][0], "U1 cannot run Run U1: 100 t/day is above the max feed rate"),
        (
            plant([("U1", "T", {})], tank={"min_closing": 1001}),
            "the min closing stock, 1,001 t, is above the capacity",
        ),
        (
            plant([("U1", "T", {})], unit={"max_rate": 9}, pins=[{"resource": "U1", "subject": "Run U1"}]),
            "U1 is pinned to Run U1, but 100 t/day is above",
        ),
    ],
)
def test_problems_name_a_limit_before_any_run(project, words):
    assert any(words in message for message in problems(project))
