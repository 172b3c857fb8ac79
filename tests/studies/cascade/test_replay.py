import pytest

from cascade_cases import changed, inputs_of, plan_of, row, small_case, with_rows
from converters.cascade import convert
from ullage.project.editing import remove_rows
from ullage.solving.schedules.desk import Outage
from ullage.solving.schedules.periods import ModeRun
from ullage.studies.cascade.data import Arrival, CascadePin, CascadePlan
from ullage.studies.cascade.replay import replay
from ullage.studies.cascade.report import report

PLANT = convert(small_case())


def played(project=PLANT, extractor="LLHH", finisher="LLHH"):
    plan = plan_of(project, Extractor=extractor, Finisher=finisher)
    verdict = replay(inputs_of(project), plan)
    return verdict, report(inputs_of(project), plan, verdict)


def messages(project=PLANT, **units):
    return [violation.message for violation in played(project, **units)[0].violations]


def outage(equipment, start, end, to=None):
    out = Outage(equipment=row(PLANT, equipment).id, to=to and row(PLANT, to).id, start=start, end=end)
    return with_rows(PLANT, "outages", out)


def test_a_plan_worked_out_on_paper():
    verdict, _ = played()
    assert not verdict.violations
    assert verdict.levels[row(PLANT, "Heavy feed").id] == [30, 38, 40, 38, 36]
    assert verdict.levels[row(PLANT, "Light product").id] == [0, 5, 10, 0, 0]
    assert verdict.breakdown == {"spill": 6 * 2, "shortfall": 2 * 5, "changeover": 7 + 3}
    assert verdict.objective == 32


def test_a_lifting_cannot_take_the_output_of_its_own_period():
    verdict, _ = played(extractor="LLLH", finisher="LLLH")
    assert [delivery.shortfall for delivery in verdict.deliveries] == [2, 5]


def test_the_opening_run_may_end_at_once_and_the_horizon_may_cut_the_last():
    assert messages(extractor="LHHL", finisher="LHHL") == []


@pytest.mark.parametrize(
    ("units", "message"),
    [
        (
            {"finisher": "LHLL"},
            "Finisher runs Heavy only from day 1 to day 2, but a run lasts at least 2 days.",
        ),
        ({"finisher": "LL-L"}, "Finisher runs no stream from day 2 to day 3."),
        (
            {"extractor": "HHHH", "finisher": "LLLL"},
            "Light ex Extractor runs dry by day 3: it lacks 20 t of stock.",
        ),
        (
            {"extractor": "HHHH", "finisher": "LLLL"},
            "Heavy ex Extractor overflows by day 3: it lacks 20 t of ullage.",
        ),
    ],
)
def test_each_broken_rule_is_named(units, message):
    assert message in messages(**units)


def test_the_tanks_at_the_ends_have_limits_too():
    assert "Light feed runs dry by day 2" in messages(changed(PLANT, "Light feed", min_level=20))[0]
    assert "Light product overflows by day 2" in messages(changed(PLANT, "Light product", capacity=9))[0]


def test_overlapping_foreign_and_late_runs_are_refused():
    unit, mode = row(PLANT, "Finisher").id, row(PLANT, "Finisher: Heavy").id
    good = plan_of(PLANT, Extractor="LLHH", Finisher="LLHH").runs
    for extra, fault in (
        (ModeRun(unit=unit, mode=mode, start=0, end=1), "several streams at once"),
        (ModeRun(unit=unit, mode=row(PLANT, "Extractor: Heavy").id, start=0, end=1), "no such mode"),
        (ModeRun(unit=unit, mode=mode, start=4, end=6), "outside the horizon"),
    ):
        violations = replay(inputs_of(PLANT), CascadePlan(runs=(*good, extra))).violations
        assert any(fault in violation.message for violation in violations)


def test_any_deleted_line_changes_the_verdict_and_breaks_no_report():
    for line in PLANT.plant.lines:
        verdict, shown = played(remove_rows(PLANT, [line.id]))
        assert verdict.violations or verdict.levels != played()[0].levels
        assert shown.tasks


def test_a_heel_is_not_lifted_and_arrivals_may_vary():
    project = changed(PLANT, "Light product", min_level=3, content={row(PLANT, "Light").id: 3})
    project = with_rows(
        project, "arrivals", Arrival(stream=row(PLANT, "Light").id, rate=5, first_period=2, last_period=3)
    )
    verdict, _ = played(project)
    assert verdict.levels[row(PLANT, "Light product").id] == [3, 8, 13, 3, 3]
    assert verdict.levels[row(PLANT, "Light feed").id] == [30, 24, 23, 32, 36]


def test_a_unit_that_is_out_idles_and_resumes_without_a_changeover():
    project = outage("Finisher", 1.5, 2)
    assert messages(project) == ["Finisher runs Light at day 1, when Finisher is out of service."]
    verdict, _ = played(project, finisher="H-HH")
    assert (verdict.violations, verdict.breakdown["changeover"]) == ((), 7 + 3)


def test_a_line_that_is_out_blocks_only_its_own_stream():
    project = outage("Heavy feed", 2, 3, to="Extractor")
    assert messages(project) == [
        "Extractor runs Heavy at day 2, when Heavy feed → Extractor is out of service."
    ]
    assert messages(project, extractor="LL-H") == ["Extractor runs no stream from day 2 to day 3."]


@pytest.mark.parametrize(
    ("equipment", "start", "costs"),
    [("Upstream", 0, (0, 10)), ("Light feed", 3, (12 + 4, 10)), ("Dispatch", 2, (12, 12 * 5))],
)
def test_outages_at_the_ends(equipment, start, costs):
    verdict, _ = played(outage(equipment, start, start + 1))
    assert (verdict.breakdown["spill"], verdict.breakdown["shortfall"]) == costs


def test_a_pin_is_met_by_any_run_that_covers_it():
    pin = CascadePin(
        resource=row(PLANT, "Finisher").id, subject=row(PLANT, "Finisher: Light").id, start=0, end=2
    )
    project = with_rows(PLANT, "pins", pin)
    assert messages(project, finisher="LLLH") == []
    assert "is pinned" in messages(project, finisher="LHHH")[0]


def test_the_report_marks_spills_and_missed_liftings():
    _, shown = played()
    marks = {
        track.title: [(mark.x, mark.style) for mark in track.marks] for track in shown.tracks if track.marks
    }
    assert marks == {
        "Heavy feed": [(2, "violation")],
        "Light product": [(2, "violation")],
        "Heavy product": [(3, "event")],
    }
    tables = {table.name: table.rows for table in shown.tables}
    assert [(each["tank"], each["start"], each["amount"]) for each in tables["spills"]] == [
        ("Heavy feed", 1, 6)
    ]
    assert [each["lifted"] for each in tables["liftings"]] == [10, 5]
    assert sum(bar.value for bar in shown.charts[0].bars) == 32
