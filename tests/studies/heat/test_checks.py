import pytest
from hypothesis import given
from hypothesis import strategies as st

import ullage
from heat_cases import FOUR_STREAMS, project_of
from ullage.studies.heat.checks import MOST_STREAMS
from ullage.studies.heat.report import preview

WATER = ("Water", "cold utility", 10, 20, 1)
STEAM = ("Steam", "hot utility", 250, None, 9)


@pytest.mark.parametrize(
    ("extra", "rules", "severity", "words"),
    [
        ([("X", "hot", None, 50, 5)], [], "incomplete", "X has no supply temperature"),
        ([("X", "hot", 40, 50, 5)], [], "incomplete", "X is a hot stream but goes from 40 °C up to 50 °C"),
        ([("X", "cold", -300, 50, 5)], [], "incomplete", "below absolute zero"),
        ([("X", "cold", 50, 50, None)], [], "incomplete", "X boils at one temperature, so it needs a duty"),
        ([("X", "cold", 40, 50, None)], [], "incomplete", "neither a heat capacity flow nor a duty"),
        ([("X", "cold", 40, 50, 1e-9)], [], "incomplete", "Check the units"),
        ([("X", "cold", 40, 50, 0)], [], "warning", "is left out"),
        ([WATER, (*STEAM, 170)], [], "impossible", "with the temperature shift set on Steam"),
        ([WATER], [], "impossible", "there is no hot utility: 20 kW is out of reach"),
        ([WATER, ("Oil", "hot utility", 250, 60, 9)], [], "warning", "Oil is counted at 250 °C"),
        (
            [STEAM, ("Water", "cold utility", 10, 140, 1)],
            [],
            "warning",
            "on its way to 140 °C it would cross",
        ),
        ([WATER, ("Oil", "hot utility", 250, None, None)], [], "warning", "Oil has no price"),
        ([STEAM, WATER, ("Raise", "cold utility", 100, None, -10)], [], "incomplete", "earns more than"),
        ([], [("H1", None, "forbid")], "incomplete", "Match rule 1 needs a hot and a cold stream"),
        ([], [("C1", "H1", "forbid")], "incomplete", "has C1 under Hot"),
        ([], [("H1", "C1", "forbid"), ("H1", "C1", "require")], "incomplete", "both forbidden and required"),
    ],
)
def test_each_fault_has_one_message(extra, rules, severity, words):
    (problem,) = ullage.check(project_of([*FOUR_STREAMS, *extra], rules))
    assert problem.severity == severity
    assert words in problem.message


def test_utilities_that_cross_nothing_pass():
    assert ullage.check(project_of([*FOUR_STREAMS, WATER, ("Oil", "hot utility", 250, 180, 9)])) == []


def test_a_duty_must_agree_with_its_heat_capacity_flow():
    builder = ullage.ProjectBuilder()
    builder.add_study("heat")
    for name, duty in (("Right", 100), ("Wrong", 120)):
        builder.add(
            "streams",
            name=name,
            supply_temperature=90,
            target_temperature=40,
            heat_capacity_flow=2,
            duty=duty,
        )
    (problem,) = ullage.check(builder.build())
    assert "Wrong has a duty of 120 kW, but its heat capacity flow gives 100 kW" in problem.message


def test_no_streams_and_too_many_are_both_refused():
    assert "nothing to heat or cool" in ullage.check(project_of([]))[0].message
    crowd = project_of([(f"H{number}", "hot", 90, 40, 1) for number in range(MOST_STREAMS + 1)])
    assert "1,001 streams" in ullage.check(crowd)[0].message


_numbers = st.sampled_from([None, 0, 1e-12, 20, 20, 50, 50, 100, 100, 1e15])
_streams = st.tuples(
    st.sampled_from(["hot", "cold", "hot utility", "cold utility"]),
    _numbers,
    _numbers,
    _numbers,
    st.sampled_from([None, None, 0, -3, 40]),
)
_rules = st.tuples(st.integers(0, 9), st.integers(0, 9), st.sampled_from(["forbid", "require"]))


@given(st.lists(_streams, max_size=4), st.lists(_rules, max_size=2), st.sampled_from([0, 10]))
def test_any_table_gets_a_network_or_a_reason(rows, rules, approach):
    streams = [*FOUR_STREAMS[1:3], *((f"S{number}", *row) for number, row in enumerate(rows))]
    named = [
        (streams[hot % len(streams)][0], streams[cold % len(streams)][0], rule) for hot, cold, rule in rules
    ]
    project = project_of(streams, named, approach)
    preview(project.inputs(project.study()))
    result = ullage.solve(project, time_limit=300, threads=1, options={"iterations": 300})
    assert result.log.ending == "finished"
    if any(problem.blocks for problem in ullage.check(project)):
        assert result.plan is None
    else:
        assert result.report.grid.exchangers or result.status == "infeasible"
