"""The replay accepts a sound plan, and names each rule that a plan breaks."""

import pytest

from batch_cases import plant
from ullage.studies.batch.data import Batch, BatchPlan
from ullage.studies.batch.replay import replay
from ullage.studies.batch.report import report

SOUND = {("Red", "Mixer"): 1, ("Red", "Dryer"): 3, ("White", "Mixer"): 7, ("White", "Dryer"): 10}


def played(changes=None, objective="makespan"):
    project = plant(
        [["Mixer", "Spare"], ["Dryer", "Oven"]],
        {
            "Red": {
                "times": {"Mixer": 2, "Dryer": 3, "Oven": 3},
                "release": 1,
                "family": "Dark",
                "no_wait": True,
            },
            "White": {"times": {"Mixer": 2, "Dryer": 2}, "due": 13, "weight": 2, "family": "Light"},
        },
        objective,
        lines=[("Mixer", "Dryer"), ("Spare", "Oven")],
        setups={"Mixer": 1, "Dryer": 1},
        families=[{"name": "Dark"}, {"name": "Light"}],
        changeovers=[
            {"before": "Dark", "after": "Light", "time": 4},
            {"before": "Dark", "after": "Light", "time": 0.5, "unit": "Dryer"},
        ],
        stage_rows=[{"number": 1, "weight": 0.5}],
    )
    ids = {getattr(row, "name", None): id for id, row in project.rows.items()}
    starts = {key: start for key, start in (SOUND | (changes or {})).items() if start is not None}
    plan = BatchPlan(batches=[Batch(order=ids[o], unit=ids[u], start=at) for (o, u), at in starts.items()])
    inputs = project.inputs(project.studies[0])
    verdict = replay(inputs, plan)
    return verdict, report(inputs, plan, verdict)


@pytest.mark.parametrize(
    ("objective", "changes", "value"),
    [
        ("makespan", {}, 12),
        ("tardiness", {}, 0),
        ("tardiness", {("White", "Dryer"): 14}, 6),
        ("earliness", {}, 0.5 * 3 + 6 + 2 * (0.5 * 9 + 12)),
    ],
)
def test_a_sound_plan_is_valued(objective, changes, value):
    verdict, _ = played(changes, objective)
    assert (verdict.violations, verdict.objective) == ((), value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({("Red", "Mixer"): 0, ("Red", "Dryer"): 2}, "Red starts 1 hour before its release."),
        ({("White", "Dryer"): 12}, "White ends 1 hour after it is due."),
        ({("White", "Dryer"): 8}, "White starts on Dryer before it leaves Mixer."),
        ({("Red", "Dryer"): 4}, "Red waits 1 hour for Dryer, but may not wait."),
        ({("White", "Mixer"): 2}, "Mixer holds Red and White at once."),
        ({("White", "Mixer"): 6}, "Mixer needs 4 hours to set up between Red and White, but has 3 hours."),
        ({("Red", "Dryer"): None, ("Red", "Oven"): 3}, "No line takes Red from Mixer to Oven."),
        ({("White", "Dryer"): None}, "White does not pass through every stage exactly once."),
        ({("Red", "Oven"): 3}, "Red does not pass through every stage exactly once."),
        ({("White", "Spare"): 0}, "Spare cannot take White."),
    ],
)
def test_a_broken_rule_is_named(changes, message):
    verdict, _ = played(changes)
    assert [violation.message for violation in verdict.violations] == [message]


def test_the_report_shows_set_ups_dates_and_waits():
    _, shown = played()
    assert {(bar.resource, bar.start, bar.end) for bar in shown.extra_bars} == {
        ("Mixer", 3, 7),
        ("Dryer", 9.5, 10),
    }
    assert {(flag.text, flag.time) for flag in shown.flags} == {("Red is released", 1), ("White is due", 13)}
    white = shown.tables[0].rows[1]
    assert (white["route"], white["early"], white["waiting"]) == (["Mixer", "Dryer"], 1, 1)


def test_an_empty_plan_can_be_reported():
    verdict, shown = played(dict.fromkeys(SOUND))
    assert len(verdict.violations) == 2
    assert not shown.tasks
