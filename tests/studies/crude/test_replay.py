import math
from dataclasses import replace

import pytest

import ullage
from crude_cases import ids, inputs, judged, pin, plan, with_row, with_study, without_line
from ullage.plant.materials import Material, Property
from ullage.solving.schedules.desk import Outage
from ullage.studies.crude.data import Receipt
from ullage.studies.crude.replay.simulation import blended
from ullage.studies.crude.report import report

C1, C2, S1, S2, CDU = "Charging 1", "Charging 2", "Storage 1", "Storage 2", "CDU 1"
BEST = [
    (C1, CDU, 0, 1, 50),
    (S2, C2, 0, 1, 500),
    (S1, C1, 1, 1.5, 250),
    (S2, C1, 1, 1.39, 195),
    (C2, CDU, 1, 5, 1000),
    ("Vessel 1", S1, 1.5, 3.5, 1000),
    (S1, C1, 3.5, 3.61, 55),
    (S2, C2, 5, 5.11, 55),
    (C1, CDU, 5, 8, 950),
    ("Vessel 2", S2, 6, 8, 1000),
]


@pytest.fixture(scope="module")
def farm():
    return ullage.load("example:crude-1")


def changed(position, *rows):
    return [*BEST[:position], *rows, *BEST[position + 1 :]]


def complaints(project, rows=BEST):
    verdict = judged(project, rows)
    report(inputs(project), plan(project, rows), verdict)
    return " ".join(violation.message for violation in verdict.violations)


def test_the_published_optimum_is_accepted(farm):
    verdict = judged(farm, BEST)
    assert not verdict.violations
    assert verdict.objective == pytest.approx(7975)


def test_logistics_costs_add_up(farm):
    holding = {S1: 0.005, S2: 0.005, C1: 0.008, C2: 0.008}
    moved = sum(
        (holding.get(t, 0) - holding.get(s, 0)) * amount * (8 - (a + b) / 2) for s, t, a, b, amount in BEST
    )
    late = with_row(farm, "Vessel 2", laytime=3, demurrage=7)
    parts = {"switch": 100, "unloading": 32, "waiting": 17.5, "demurrage": 7, "holding": 104 + moved}
    assert judged(with_study(late, objective="logistics"), BEST).breakdown == pytest.approx(parts)
    assert judged(with_study(late, objective="net"), BEST).objective == pytest.approx(
        7975 - sum(parts.values())
    )


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (changed(2, (S1, C1, 1, 1.4, 250)), "runs at 625 kbbl/day, above the maximum"),
        (changed(0, (C1, CDU, 0, 1, 40)), "runs at 40 kbbl/day, below the minimum"),
        (changed(9, ("Vessel 2", S2, 3.6, 5.6, 1000)), "starts before the vessel arrives"),
        (changed(9, ("Vessel 2", S2, 7, 9, 1000)), "within the horizon"),
        (changed(9, ("Vessel 2", S1, 6, 8, 1000)), "has no line that it may use"),
        (changed(9, ("Vessel 2", S2, 6, 8, 900)), "but 900 kbbl is unloaded"),
        (changed(9, ("Vessel 2", S2, 6, 7, 500), ("Vessel 2", S2, 7, 8, 500)), "is in 2 pieces"),
        (changed(5, ("Vessel 1", S1, 4.5, 6.5, 1000)), "before Vessel 1 has had its turn"),
        (changed(7), "Storage 2 holds 1,055 kbbl, above the maximum"),
        (
            changed(2, (S1, C1, 1, 1.5, 250), (S1, C2, 0, 1, 10)),
            "Storage 1 holds -10 kbbl, below the minimum",
        ),
        (changed(6, (S1, C1, 3.4, 3.51, 55)), "Storage 1 fills and sends at once"),
        (changed(6, (S1, C1, 3.5, 3.6, 30), (S1, C1, 3.5, 3.6, 25)), "two transfers to Charging 1 at once"),
        (changed(8, (C1, CDU, 5.5, 8, 950)), "From day 5 CDU 1 has no feed until day 5.5"),
        (changed(8, (C1, CDU, 4.5, 8, 950)), "is fed by 2 tanks"),
        (changed(8, (C1, CDU, 5, 6, 300), (C1, CDU, 6, 8, 650)), "There are 4 feeds"),
        (changed(8, (C1, CDU, 5, 8, 900)), "Charging 1 misses its demand"),
        (changed(3, (S2, C1, 1, 1.5, 200)), "the feed of Charging 1 has sulphur 0.025"),
        (changed(1, (S1, C2, 0, 0.4, 200)), "below the minimum of 0.045"),
        (changed(2, (S1, C1, 1, 1, 250)), "above the maximum of 500"),
        ([], "has no feed"),
    ],
)
def test_a_plan_that_breaks_a_rule_is_rejected(farm, rows, words):
    assert words in complaints(farm, rows)


def test_the_rules_of_a_real_site_are_enforced(farm):
    known = ids(farm)
    sulphur = known["sulphur"]
    slow = tuple(line.but(max_rate=400) if line.source == known[S1] else line for line in farm.plant.lines)
    for project, words in [
        (with_study(farm, settling_time=0.1), "Storage 1 sends before it has settled"),
        (with_row(farm, C2, settling_time=0.1), "Charging 2 sends before it has settled"),
        (with_study(farm, min_transfer=60), "moves only 55 kbbl"),
        (with_study(farm, min_feed_duration=1.5), "keeps its feed for 1 day"),
        (with_row(farm, C1, min_closing=10), "Charging 1 closes with 0 kbbl"),
        (with_row(farm, S2, max_closing=900), "Storage 2 closes with 1,000 kbbl"),
        (with_row(farm, CDU, max_quality={sulphur: 0.05}), "the feed of CDU 1 has sulphur 0.055"),
        (with_row(farm, CDU, max_tanks=2, max_rate=300), "CDU 1 is fed at 316.667"),
        (replace(farm, plant=farm.plant.but(lines=slow)), "above the maximum of 400"),
        (without_line(farm, S2, C1), "Storage 2 → Charging 1 has no line"),
    ]:
        assert words in complaints(project)


def test_a_tank_feeds_one_cdu_at_a_time():
    farm = ullage.load("example:crude-2")
    assert "Charging 2 has two feeds at once" in complaints(
        farm, [(C2, "CDU 1", 0, 2, 100), (C2, "CDU 2", 1, 3, 100)]
    )


def test_tanks_that_feed_together_meet_the_cdus_limits_as_a_mixture(farm):
    joint = with_row(farm, CDU, max_tanks=2, max_quality={ids(farm)["sulphur"]: 0.035})
    assert "feed of CDU 1" not in complaints(joint, [(C1, CDU, 0, 8, 400), (C2, CDU, 0, 8, 400)])
    assert "feed of CDU 1" in complaints(joint, [(C1, CDU, 0, 8, 400), (C2, CDU, 0, 8, 410)])


def test_a_pipeline_batch_cannot_wait(farm):
    batch = Receipt(name="Batch", pipeline=ids(farm)["Berth"], start=4, end=5, content={ids(farm)["A"]: 10})
    piped = with_study(farm, cargoes=(), receipts=(batch,))
    assert "pipeline's times" not in complaints(piped, [("Batch", S1, 4, 5, 10)])
    assert "pipeline's times" in complaints(piped, [("Batch", S1, 4.5, 5.5, 10)])
    assert "pipeline's times" in complaints(piped, [("Batch", S1, 4, 4.5, 10)])


def test_outages_and_pins_are_enforced(farm):
    known, schedule = ids(farm), plan(farm, BEST)
    for where in (
        {"equipment": known["Berth"]},
        {"equipment": known[S1]},
        {"equipment": known[C2], "to": known[CDU]},
    ):
        assert "is out of service" in complaints(with_study(farm, outages=(Outage(start=2, end=3, **where),)))
    resting = with_study(farm, outages=(Outage(equipment=known[CDU], start=5, end=5.5),))
    assert not complaints(resting, changed(8, (C1, CDU, 5.5, 8, 950)))
    pinned = with_study(farm, pins=(pin(schedule.transfers[6]),))
    assert not complaints(pinned)
    assert "is pinned" in complaints(pinned, changed(6, (S1, C1, 4, 4.11, 55)))
    assert "is frozen" in complaints(with_study(farm, frozen_until=0.5))


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({}, 5.0),
        ({"blending": "mass", "density": "d"}, (0.8 * 2 + 1.0 * 8) / 1.8),
        ({"index": "logarithm"}, 4.0),
        ({"index": "power", "exponent": -1}, 3.2),
        ({"index": "viscosity"}, math.exp(math.sqrt(math.log(2.8) * math.log(8.8))) - 0.8),
    ],
)
def test_blending_rules(rule, expected):
    crudes = [
        Material(id="a", properties={"q": 2, "d": 0.8}),
        Material(id="b", properties={"q": 8, "d": 1.0}),
    ]
    assert blended(Property(id="q", **rule), {"a": 1, "b": 1}, crudes) == pytest.approx(expected)


def test_the_report_stacks_stock_by_crude_and_draws_limits(farm):
    shown = report(inputs(farm), plan(farm, BEST), judged(farm, BEST))
    tracks = {track.title: track for track in shown.tracks}
    assert {series.name: max(series.y) for series in tracks[C2].series} == pytest.approx({"B": 500, "D": 500})
    assert [limit.y for limit in tracks[C2].limits] == [[1000], [0]]
    assert tracks["CDU 1 sulphur"].series[0].y[::2] == pytest.approx([0.02, 0.055, 0.025])
    assert tracks["CDU 1 sulphur"].limits[0].y[::2] == [0.025, 0.055, 0.025]
    assert [(task.source, task.resource) for task in shown.tasks] == [row[:2] for row in BEST]
    assert sum(each.value for each in shown.figures if each.title.startswith("Margin from")) == pytest.approx(
        7975
    )
