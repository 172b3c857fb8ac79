from dataclasses import replace
from random import Random

import pytest

import ullage
from planning_cases import add_supply, assayed, haverly, named, random_network, random_refinery
from studies.planning.whole_plants import random_complex
from synthetic.refinery import planning_fitted
from ullage.plant.columns import columns, tables
from ullage.plant.plant import Plant
from ullage.studies.planning.data import CutPoints, Feed, Flow, Plan
from ullage.studies.planning.replay import replay


def judge(project, *flows, **more):
    listed = [
        Flow(source=named(project, a), target=named(project, b), amount=amount) for a, b, amount in flows
    ]
    return replay(project.inputs(project.studies[0]), Plan(flows=listed, **more))


BEST = (("B", "Pool", 100), ("Pool", "Y", 100), ("C", "Y", 100))


def test_a_sound_plan_is_counted():
    verdict = judge(haverly().build(), *BEST)
    assert (verdict.violations, verdict.breakdown) == ((), {"sales": 3000, "purchases": -2600})


@pytest.mark.parametrize(
    ("changes", "flows", "message"),
    [
        ({}, (*BEST, ("A", "X", 1)), "No line can carry the flow from A to X."),
        ({}, (*BEST, ("C", "X", -1)), "is negative"),
        ({}, (*BEST, ("Pool", "X", 5)), "Pool receives 100 kbbl but sends 105 kbbl."),
        ({}, (("C", "Y", 10),), "Y has S 2, above 1.5."),
        ({}, (("C", "X", 101),), "X gets 101 kbbl, more than 100 kbbl."),
        ({"least": 10}, BEST, "X gets 0 kbbl, less than the 10 kbbl due."),
        ({"pool": {"max_rate": 99}}, BEST, "Pool passes 100 kbbl"),
        ({"pool": {"min_quality": {"S": 1.1}}}, BEST, "Pool has S 1, below 1.1."),
        ({"line": {"max_rate": 99}}, BEST, "B → Pool carries 100 kbbl, more than 99 kbbl."),
        ({"line": {"min_amount": 101}}, BEST, "less than the 101 kbbl due"),
        ({"line": {"max_share": 0.5}}, BEST, "B → Pool carries 100 kbbl, more than 50 kbbl."),
    ],
)
def test_the_replay_rejects_each_broken_rule(changes, flows, message):
    (violation,) = judge(haverly(**changes).build(), *flows).violations
    assert message in violation.message


def test_the_replay_keeps_stocks_and_supplies_within_limits():
    project = random_network(0)
    messages = " ".join(each.message for each in judge(project, ("Tank", "X", 9), ("B", "X", 99)).violations)
    assert "Tank holds 1 kbbl, less than the 2 kbbl due in period 1." in messages
    assert "B supplies 99 kbbl, more than" in messages


def test_the_replay_keeps_cut_points_in_range():
    project = assayed()
    blend = named(project, "Run")
    feed = Feed(source=named(project, "Crude"), unit=named(project, "CDU"), blend=blend, amount=10)
    points = CutPoints(blend=blend, temperatures={named(project, "light"): 210})
    verdict = judge(project, feeds=[feed], cut_points=[points])
    assert "The cut point of light in Run is out of range." in [each.message for each in verdict.violations]


def problems(project):
    return " ".join(problem.message for problem in ullage.check(project))


def test_checks_name_the_fault():
    assert problems(haverly().build()) == ""
    assert "No pool takes heavy of blend Run from CDU." in problems(assayed(route_heavy=False))

    builder = haverly()
    add_supply(builder, "Unknown", 1)
    builder.connect("Unknown", "Pool")
    assert "Unknown can reach X, which limits S, but has no usable value of S." in problems(builder.build())
    builder.add("supplies", name="Blank")
    builder.connect("Blank", "Pool")
    assert "Blank has no material." in problems(builder.build())


def damaged(project, draw):
    """With a field cleared, or a row that nothing refers to deleted or doubled."""
    plant = project.plant
    name = draw.choice([name for name in tables(Plant) if getattr(plant, name)])
    rows = list(getattr(plant, name))
    row = rows.pop(at := draw.randrange(len(rows)))
    if name not in ("lines", "yields", "assays", "cdu_runs") or (name != "lines" and draw.random() < 0.5):
        column = draw.choice(columns(type(row)))
        rows.insert(at, row if column.name == "name" else row.but(**{column.name: column.default}))
    elif name != "lines" and draw.random() < 0.5:
        rows += [row, row.but(id=f"{row.id} again")]
    return replace(project, plant=plant.but(**{name: rows}))


@pytest.mark.parametrize(
    "make",
    [
        assayed,
        lambda: random_network(0),
        lambda: planning_fitted(4),
        lambda: random_refinery(0),
        lambda: random_complex(11),
    ],
)
def test_a_half_finished_drawing_gets_problems_or_an_answer(make):
    whole = make()
    for seed in range(12):
        draw, project = Random(seed), whole
        for _ in range(2):
            project = damaged(project, draw)
        result = ullage.solve(project, threads=1, time_limit=300, options={"iterations": 1})
        assert result.plan is not None or result.log.causes
        assert "The solver failed" not in result.log.activity
        assert result.to_json()["violations"] == []
