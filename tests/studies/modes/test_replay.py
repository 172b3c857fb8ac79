import pytest

from converters.modes import convert
from modes_cases import id_of, inputs_of, play, still_case, with_row
from ullage.project import editing
from ullage.project.model import TableAddress
from ullage.solving.schedules.periods import ModeRun
from ullage.studies.modes.data import ModesPlan
from ullage.studies.modes.replay import replay
from ullage.studies.modes.report import report

LIGHT, HEAVY, STOP = "Make light", "Make heavy", "Stop"
GOOD = (LIGHT, HEAVY, HEAVY, STOP)


@pytest.fixture
def project():
    return convert(still_case())


def messages(verdict):
    return [(violation.message, violation.soft) for violation in verdict.violations]


def test_costs_of_a_plan_worked_by_hand(project):
    verdict = play(project, *GOOD)
    assert not verdict.violations
    assert [stock.closing for stock in verdict.stocks] == [
        [300, 200, 100, 100],
        [90, 0, 0, 0],
        [0, 90, 180, 30],
    ]
    assert verdict.breakdown == pytest.approx({"holding": 10.9, "running": 0, "startup": 35, "changeover": 7})
    assert verdict.objective == pytest.approx(52.9)


def test_part_of_a_shortage_or_an_overflow_is_forgiven(project):
    short = play(project, STOP, STOP, HEAVY, HEAVY)
    assert short.stocks[1].closing == pytest.approx([0, -90, -54, -32.4])
    assert short.breakdown["stock_penalty"] == pytest.approx(0.5 * 176.4)
    assert messages(short) == [("Light is up to 90 t below its min level in periods 2 to 4.", True)]
    over = play(project, LIGHT, LIGHT, LIGHT, STOP)
    assert over.stocks[1].closing == pytest.approx([90, 90, 180, 148])


def test_overuse_costs_by_the_fraction(project):
    verdict = play(
        with_row(project, "resources_by_period", resource="Steam", first_period=3, last_period=3, limit=5),
        *GOOD,
    )
    assert verdict.breakdown["resource_penalty"] == pytest.approx(60)
    assert messages(verdict) == [("The use of Steam is 3 over its limit in period 3.", True)]


def test_later_rows_replace_costs_by_period(project):
    for table, fields in (
        ("modes_by_period", {"mode": HEAVY, "running_cost": 1, "startup_cost": 2}),
        ("modes_by_period", {"mode": HEAVY, "first_period": 3, "running_cost": -5}),
        (
            "changeovers_by_period",
            {"mode": LIGHT, "next_mode": HEAVY, "first_period": 2, "last_period": 2, "cost": 11},
        ),
        ("tanks_by_period", {"tank": "Feed", "first_period": 2, "holding_cost": 0}),
    ):
        project = with_row(project, table, **fields)
    expected = {"holding": 6.9, "running": -4, "startup": 7, "changeover": 11}
    assert play(project, *GOOD).breakdown == pytest.approx(expected)


@pytest.mark.parametrize(
    ("table", "fields", "message"),
    [
        (
            "modes_by_period",
            {"mode": HEAVY, "first_period": 3, "barred": True},
            "in period 3, when it is barred",
        ),
        ("outages", {"equipment": "Still", "start": 2.9, "end": 4}, "in period 3, while Still is out"),
        ("outages", {"equipment": "Feed", "start": 0, "end": 1}, "in period 1, while Feed is out"),
        (
            "outages",
            {"equipment": "Still", "to": "Heavy", "start": 0, "end": 2},
            "while Still → Heavy is out",
        ),
        ("outages", {"equipment": "Heavy", "start": 3, "end": 4}, "when it has a shipment"),
        ("pins", {"resource": "Still", "subject": HEAVY, "start": 2, "end": 4}, "is pinned"),
    ],
)
def test_hard_rules(project, table, fields, message):
    ((text, soft),) = messages(play(with_row(project, table, **fields), *GOOD))
    assert message in text
    assert not soft


def test_a_pin_is_kept_by_runs_that_adjoin(project):
    assert not play(
        with_row(project, "pins", resource="Still", subject=HEAVY, start=1, end=3), *GOOD
    ).violations


def test_any_plan_is_judged_and_drawn(project):
    still, light = id_of(project, "Still"), id_of(project, LIGHT)
    line = next(line for line in project.plant.lines if line.target == id_of(project, "Light"))
    inputs = inputs_of(editing.remove_rows(project, [line.id]))
    spans = ((light, 0, 2), (light, 1, 2), (light, 3, 9), ("gone", 2, 3))
    plan = ModesPlan(runs=tuple(ModeRun(unit=still, mode=mode, start=a, end=b) for mode, a, b in spans))
    verdict = replay(inputs, plan)
    assert {text for text, soft in messages(verdict) if not soft} == {
        "Still runs Make light with no line to a tank of Light.",
        "Still runs two modes in period 2.",
        "gone is not a mode of Still.",
        "Still has no mode in period 3.",
        "A run of Make light on Still is empty or lies outside the horizon.",
    }
    assert len(report(inputs, plan, verdict).tasks) == 3
    assert not report(inputs, ModesPlan(), replay(inputs, ModesPlan())).tasks


def test_tanks_with_the_same_lines_work_as_one(project):
    light = project.rows[id_of(project, "Light")]
    line = next(line for line in project.plant.lines if line.target == light.id)
    project = editing.add_rows(
        project, TableAddress("tanks"), [light.but(id="two", name="Spare", capacity=300)]
    )
    project = editing.add_line(project, line.but(id="to two", target="two"))
    stock = play(project, LIGHT, LIGHT, LIGHT, STOP).stocks[1]
    assert (stock.name, stock.closing, any(stock.outside)) == ("Light + Spare", [90, 90, 180, 180], False)
    assert [levels[-1] for levels in stock.tank_levels()] == [45, 135]


def test_the_report_marks_shipments_and_each_shortage(project):
    inputs, still = inputs_of(project), id_of(project, "Still")
    spans = ((STOP, 0, 2), (HEAVY, 2, 4))
    plan = ModesPlan(
        runs=tuple(ModeRun(unit=still, mode=id_of(project, m), start=a, end=b) for m, a, b in spans)
    )
    shown = report(inputs, plan, replay(inputs, plan))
    tracks = {track.title: track for track in shown.tracks}
    assert [(mark.x, mark.style, mark.text) for mark in tracks["Light"].marks] == [
        (2, "event", "Shipment of 90 t"),
        (2, "violation", "Shortage of 90 t"),
        (3, "violation", "Shortage of 54 t"),
        (4, "violation", "Shortage of 32.4 t"),
    ]
    assert (tracks["Steam"].series[0].y, tracks["Steam"].limits[0].y) == ([0, 0, 8, 8], [10])
    assert [(task.resource, task.label, task.start, task.end) for task in shown.tasks] == [
        ("Still", *s) for s in spans
    ]
    assert sorted(shown.line_flows.values()) == [180, 200]
