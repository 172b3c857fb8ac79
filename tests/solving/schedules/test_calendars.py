"""A calendar means the same as its outages written out, in every study that has outages."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ullage
from saved_projects import SAVED, opened
from ullage.plant.modes import Resource
from ullage.project import editing, replanning
from ullage.solving.checks import find_problems
from ullage.solving.schedules.calendars import (
    CalendarEntry,
    calendar_after,
    calendar_problems,
    closed_times,
    limits_by_period,
    resource_limits,
)
from ullage.solving.schedules.desk import Outage, ScheduledStudy, joined
from ullage.studies import KIND_NAMES, study_kind

SCHEDULES = [kind for kind in KIND_NAMES if issubclass(study_kind(kind).data, ScheduledStudy)]
CREW = Resource(id="crew", name="Crew", limit=4)


def entry(start, end, **fields):
    return CalendarEntry(
        **{"name": "Entry", "equipment": ("a",), "resources": ("crew",)} | fields, start=start, end=end
    )


def test_shifts_and_a_weekend_leave_the_working_hours():
    calendar = [entry(6, 14, type="shift", every=24), entry(14, 22, type="shift", every=24), entry(48, 96)]
    assert joined(closed_times(calendar, 110)["a"]) == [(0, 6), (22, 30), (46, 102)]


def test_an_entry_may_begin_before_time_0_and_stop_repeating():
    assert entry(-2, 6, every=24, until=30).spells(1000) == [(0, 6), (22, 30)]


def test_a_crew_has_the_size_of_its_shift():
    calendar = [entry(6, 14, type="shift"), entry(14, 22, type="shift", limit=2), entry(10, 16, limit=3)]
    assert resource_limits(calendar, CREW, 24) == [(0, 0), (6, 4), (10, 3), (14, 2), (22, 0)]
    assert limits_by_period([entry(0.5, 2, limit=3)], CREW, [4, 1, 6, 4]) == [3, 1, 6, 4]


entries = st.builds(
    lambda start, length, **fields: entry(start, start + length, **fields),
    st.integers(-10, 20),
    st.integers(0, 8),
    type=st.sampled_from(["closed", "shift"]),
    every=st.none() | st.integers(1, 12),
    until=st.none() | st.integers(0, 40),
)


@given(st.lists(entries, min_size=1, max_size=3), st.integers(0, 20))
def test_rolling_forward_keeps_every_closed_hour(calendar, gone):
    def closed(rows, horizon):
        spells = closed_times(rows, horizon).get("a", [])
        return [any(start <= hour < end for start, end in spells) for hour in range(horizon)]

    assert closed(calendar_after(calendar, gone), 40 - gone) == closed(calendar, 40)[gone:]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (entry(0, 1, equipment=(), resources=()), "applies to nothing"),
        (entry(0, 1e-9, every=1e-8), "repeats more than"),
        (entry(0, 24, every=24), "never ends"),
        (entry(0, 0.5, every=1), "within a period"),
    ],
)
def test_a_doubtful_entry_is_named(row, words):
    assert [words in each.message for each in calendar_problems([row], 10, in_periods=True)] == [True]


@pytest.mark.parametrize("kind", SCHEDULES)
def test_every_schedule_replays_a_calendar_as_it_does_outages(kind):
    saved = opened(next(path for path in SAVED if path.stem == kind))
    result = next(each for each in saved.results if each.status in ("optimal", "feasible"))
    study, task = result.inputs.study, max(result.tasks, key=lambda task: task.amount or 0)
    project = ullage.Project("", result.inputs.measures, result.inputs.plant, studies=(study,))
    calendar = [entry(0, 1, every=2, equipment=(task.resource,), resources=())]
    recurring = editing.set_fields(project, {study.id: {"calendar": calendar}})
    spells = calendar[0].spells(recurring.study().calendar_horizon)
    outages = [*study.outages, *(Outage(equipment=task.resource, start=a, end=b) for a, b in spells)]
    written_out = editing.set_fields(project, {study.id: {"outages": outages}})

    def faults(case):
        verdict = replanning.hand_plan(case, study.id, result.tasks).verdict
        problems = find_problems(result.kind, case.inputs(case.study()))
        return [each.message for each in (*verdict.violations, *problems)]

    assert faults(recurring) == faults(written_out) != faults(project)


def test_orders_are_solved_into_the_shifts_however_long_they_take():
    builder = ullage.ProjectBuilder(time="hour")
    builder.add_study("batch")
    builder.add("batch_units", name="Mixer")
    builder.add("calendar", name="Days", type="shift", equipment=["Mixer"], start=8, end=16, every=24)
    for number in range(4):
        builder.add("orders", name=f"Order {number}", times={"Mixer": 5})
    result = ullage.solve(builder.build(), threads=1)
    assert (result.status, result.objective) == ("optimal", 3 * 24 + 13)
    late = [replace(task, start=task.start + 2404, end=task.end + 2404) for task in result.tasks]
    assert replanning.hand_plan(builder.build(), result.inputs.study.id, late).status == "violated"


def test_run_modes_are_solved_within_a_resource_s_calendar():
    builder = ullage.ProjectBuilder()
    builder.add_study("modes", periods=4)
    builder.add("resources", name="Steam", limit=5)
    builder.add("materials", name="Oil")
    builder.add("tanks", name="Tank", material="Oil")
    builder.add("continuous_units", name="Still")
    builder.add("modes", name="Stop", unit="Still")
    builder.add(
        "modes", name="Run", unit="Still", produces={"Oil": 1}, resources={"Steam": 4}, running_cost=-1
    )
    builder.connect("Still", "Tank")
    builder.add("calendar", name="One boiler", resources=["Steam"], start=1, end=2, every=2, limit=3)
    result = ullage.solve(builder.build(), method="milp", options={"warm_start": False}, threads=1)
    assert [(task.label, task.start) for task in result.report.tasks if task.label == "Run"] == [
        ("Run", 0),
        ("Run", 2),
    ]
