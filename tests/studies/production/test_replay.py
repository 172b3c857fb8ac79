"""Each rule, on a plan made by hand."""

import pytest

from studies.production.plants import (
    changed,
    id_of,
    inputs_of,
    judged,
    tasks_of,
    two_steps,
    with_a_still,
    with_rows,
)
from ullage.project import editing, replanning
from ullage.solving.schedules.desk import Outage
from ullage.studies.production.data import Batch, ProductionPlan
from ullage.studies.production.replay import replay

REACT, DRY = ("Reactor", "React", 0, 2, 10), ("Dryer", "Drying", 2, 3, 10)


def verdict(project, *rows):
    return judged(project, tasks_of(project, rows))


def faults(project, *rows):
    return [each.message for each in verdict(project, *rows).violations]


def report(project, *rows):
    return replanning.hand_plan(project, project.study().id, tasks_of(project, rows)).report


def built(*rows, builder=None):
    builder = builder or two_steps()
    for table, fields in rows:
        builder.add(table, **fields)
    return builder.build()


def test_every_part_of_the_profit():
    project = built(
        ("shipments", {"material": "Dry", "time": 3, "amount": 7, "price": 10, "shortage_cost": 2}),
        ("changeovers", {"before": "React", "after": "React", "cost": 4}),
    )
    project = changed(changed(project, "Raw", cost=1), "Wet", closing_value=2)
    project = changed(changed(project, "Buffer", holding_cost=0.1), "Dryer → Sales", cost=0.5)
    project = changed(project, "Unit task 1", batch_cost=3, amount_cost=0.2)
    found = verdict(
        project,
        REACT,
        ("Reactor", "React", 2, 4, 5),
        ("Dryer", "Drying", 2, 3, 6),
        ("Dryer", "Drying", 4, 5, 4),
    )
    assert {part: amount for part, amount in found.breakdown.items() if amount} == pytest.approx(
        {
            "shipments": 60,
            "sales": 12,
            "closing_stock": 10,
            "purchases": 15,
            "batches": 9,
            "changeovers": 4,
            "lines": 5,
            "holding": 0.1 * (4 * 2 + 5 * 4),
            "shortages": 2,
        }
    )
    assert (found.objective, found.violations) == (pytest.approx(82 - 37.8), ())


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("Reactor", "React", 0, 2, 11)], "size of 11 t, above the most of 10 t"),
        ([("Reactor", "React", 0, 2, 1)], "below the least of 2 t"),
        ([("Reactor", "React", 7, 9, 5)], "ends after the horizon"),
        ([("Reactor", "React", 0, 2, 5), ("Reactor", "React", 1, 3, 5)], "starts before React has ended"),
        ([REACT, ("Reactor", "React", 2, 4, 10)], "Buffer overflows by 5 t on hour 4"),
        ([REACT, ("Dryer", "Drying", 1.5, 2.5, 10)], "Buffer is 10 t short of Wet on hour 1.5"),
        ([("Dryer", "React", 0, 2, 5)], "is not a task of that unit"),
    ],
)
def test_a_broken_rule_is_named(rows, words):
    assert [words in fault for fault in faults(built(), *rows)] == [True]


def test_only_the_stock_after_an_instant_counts():
    assert faults(changed(built(), "Buffer", capacity=0), REACT, DRY) == []


def test_a_batch_waits_only_if_it_may():
    project = built()
    late = Batch(unit=id_of(project, "Reactor"), task=id_of(project, "React"), start=0, end=3, amount=5)
    for may_wait, count in ((False, 1), (True, 0)):
        inputs = inputs_of(changed(project, "React", may_wait=may_wait))
        assert len(replay(inputs, ProductionPlan(batches=(late,))).violations) == count


def test_an_output_can_be_ready_early_and_time_can_depend_on_size():
    project = changed(built(), "Unit task 1", time_per_amount=0.1)
    assert "short of Wet" in faults(project, REACT, DRY)[0]
    assert faults(changed(project, "React", ready_after={id_of(project, "Wet"): 2}), REACT, DRY) == []


def test_units_with_no_tank_between_them_need_a_line_and_one_instant():
    builder = two_steps()
    builder.connect("Reactor", "Dryer")
    project = builder.build()
    project = editing.remove_rows(project, [id_of(project, "Buffer")])
    assert faults(project, REACT, DRY) == []
    assert "that no unit takes" in faults(project, REACT, ("Dryer", "Drying", 3, 4, 10))[0]
    assert id_of(project, "Reactor → Dryer") in report(project, REACT, DRY).tasks[0].lines
    unjoined = editing.remove_rows(project, [id_of(project, "Reactor → Dryer")])
    assert "Reactor cannot give Wet" in faults(unjoined, REACT)[0]


def test_the_changeover_that_says_most_counts_and_may_overlap_a_closed_time():
    twice = [("Reactor", "React", 0, 2, 5), ("Reactor", "React", 3, 5, 5)]
    project = changed(built(("outages", {"equipment": "Reactor", "start": 2, "end": 3})), "Reactor", setup=1)
    assert faults(project, *twice) == []
    general = ("changeovers", {"before": "React", "after": "React", "time": 2})
    assert "the changeover takes 2 hours" in faults(built(general), *twice)[0]
    assert faults(built(general, ("changeovers", general[1] | {"unit": "Reactor", "time": 1})), *twice) == []


def test_a_batch_under_way_at_time_0_holds_its_unit_and_gives_its_output():
    project = built(("unit_states", {"unit": "Reactor", "task": "React", "end": 1, "amount": 8}))
    assert verdict(project, ("Dryer", "Drying", 1, 2, 8)).objective == 24
    assert "starts before React has ended" in faults(project, ("Reactor", "React", 0, 2, 5))[0]


def test_a_crew_is_shared_and_has_its_shifts():
    shift = {"name": "Late", "resources": ["Crew"], "start": 4, "end": 8, "limit": 1}
    project = built(("resources", {"name": "Crew", "limit": 2}), ("calendar", shift))
    for row in ("Unit task 1", "Unit task 2"):
        project = changed(project, row, uses={id_of(project, "Crew"): 1})
    assert faults(project, REACT, DRY, ("Reactor", "React", 2, 4, 5)) == []
    assert faults(project, REACT, ("Dryer", "Drying", 4, 5, 10), ("Reactor", "React", 3, 5, 5)) == [
        "On hour 4 the tasks need 2 of Crew, but there is 1."
    ]


def test_a_late_shipment_takes_a_steady_flow_as_it_comes():
    shipment = {"material": "Dry", "time": 3, "amount": 8, "price": 10, "late_cost": 1}
    project = built(("shipments", shipment), builder=with_a_still(two_steps()))
    found = verdict(project, REACT, ("Still", "Distil", 2, 4.5, 10))
    assert found.violations == ()
    assert (found.breakdown["shipments"], found.breakdown["sales"]) == pytest.approx((80, 6))
    assert found.breakdown["lateness"] == pytest.approx(4 * 0.5)


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        ([(2, 4, 8)], []),
        ([(2, 3, 4), (3, 4, 2)], []),
        ([(2, 4, 9)], ["above the most of 4 t/hour"]),
        ([(2, 4, 2)], ["below the least of 2 t/hour"]),
        ([(2, 3, 4), (3.5, 5.5, 4)], ["less than its min run"]),
        ([(1, 3, 4)], ["Buffer is 2 t short"]),
    ],
)
def test_a_continuous_unit_keeps_its_rates_and_its_min_run(runs, words):
    project = with_a_still(two_steps(), min_rate=2, min_run=2).build()
    found = faults(project, REACT, *(("Still", "Distil", *run) for run in runs))
    assert [word in fault for word, fault in zip(words, found, strict=True)] == [True] * len(words)


def two_stills(most):
    """Both draw on the buffer through one line."""
    builder = two_steps()
    builder.add("manifolds", name="Header")
    builder.connect("Buffer", "Header", max_rate=most)
    for unit in ("Still 1", "Still 2"):
        builder.add("continuous_units", name=unit)
        builder.add("modes", name=f"Run {unit}", unit=unit, consumes={"Wet": 4}, produces={"Dry": 4})
        builder.connect("Header", unit)
        builder.connect(unit, "Sales")
    return builder


def test_a_shared_line_has_one_capacity_and_a_second_way_adds_to_it():
    both = [REACT, ("Still 1", "Run Still 1", 2, 3, 4), ("Still 2", "Run Still 2", 2, 3, 4)]
    builder = two_stills(6)
    assert faults(builder.build(), *both) == [
        "The line Buffer → Header carries 8 t/hour on hour 2, above its max rate of 6 t/hour."
    ]
    builder.connect("Buffer", "Still 2", max_rate=2)
    assert faults(builder.build(), *both) == []


def test_a_spare_way_takes_over_in_an_outage():
    builder = two_steps()
    builder.add("outages", equipment="Reactor", to="Buffer", start=1, end=3)
    assert "every way for it is out of service" in faults(builder.build(), REACT)[0]
    builder.add("manifolds", name="Bypass")
    builder.connect("Reactor", "Bypass", cost=0.5)
    builder.connect("Bypass", "Buffer")
    found = verdict(builder.build(), REACT, DRY, ("Reactor", "React", 2, 4, 10))
    assert (found.violations, found.breakdown["lines"]) == ((), pytest.approx(5))


def test_several_tanks_hold_one_material_unless_one_is_out():
    builder = two_steps()
    builder.add("tanks", name="Spare", material="Wet", capacity=5)
    builder.connect("Reactor", "Spare")
    builder.connect("Spare", "Dryer")
    project, rows = builder.build(), [REACT, ("Reactor", "React", 2, 4, 10)]
    assert faults(project, *rows) == []
    assert [track.series[0].y[-1] for track in report(project, *rows).tracks if track.is_level] == [15, 5]
    assert (
        faults(
            with_rows(project, "outages", Outage(equipment=id_of(project, "Spare"), start=3, end=8)), *rows
        )
        == []
    )
    assert (
        "overflows by 5"
        in faults(with_rows(project, "outages", Outage(equipment=id_of(project, "Spare"), end=8)), *rows)[0]
    )


def test_a_tank_is_filled_from_its_supply_and_emptied_to_its_outlet():
    builder = two_steps()
    builder.add("tanks", name="Day tank", material="Raw", capacity=4, content={"Raw": 4})
    builder.add("tanks", name="Silo", material="Dry", capacity=1)
    for ends in (("Feed", "Day tank"), ("Day tank", "Reactor"), ("Dryer", "Silo"), ("Silo", "Sales")):
        builder.connect(*ends)
    project = changed(builder.build(), "Raw", cost=1)
    project = editing.remove_rows(
        project, [id_of(project, line) for line in ("Feed → Reactor", "Dryer → Sales")]
    )
    found = verdict(project, REACT, DRY)
    assert (found.violations, found.objective) == ((), pytest.approx(30 - 6))


@pytest.mark.parametrize(
    ("name", "fields", "words"),
    [
        ("Sales", {"min_demand": 11}, "less than its min demand of 11 t"),
        ("Sales", {"max_demand": 9}, "more than its max demand of 9 t"),
        ("Feed", {"max_amount": 9}, "which has only 9 t"),
        ("Feed", {"min_amount": 11}, "less than its min amount of 11 t"),
        ("Buffer", {"min_closing": 1}, "less than its min closing stock of 1 t"),
    ],
)
def test_totals_over_the_horizon_are_kept(name, fields, words):
    assert [words in fault for fault in faults(changed(built(), name, **fields), REACT, DRY)] == [True]


def limited_by(project, *rows):
    return report(project, *rows).tables[0].rows[0]["limited_by"]


def test_a_mode_that_is_turned_down_is_not_the_limit():
    builder = with_a_still(two_steps(), min_rate=1)
    project = built(("shipments", {"material": "Dry", "time": 8, "amount": 99}), builder=builder)
    project = editing.remove_rows(project, [id_of(project, "Dryer")])
    assert limited_by(project, ("Reactor", "React", 0, 2, 6), ("Still", "Distil", 2, 8, 6)).startswith(
        "Wet runs short"
    )


def test_a_missed_shipment_says_what_limits_it():
    project = built(
        ("shipments", {"material": "Dry", "time": 8, "amount": 99}),
        ("resources", {"name": "Crew", "limit": 1}),
    )
    rows = [
        row
        for start in (0, 2, 4)
        for row in (("Reactor", "React", start, start + 2, 10), ("Dryer", "Drying", start + 2, start + 3, 10))
    ]
    assert limited_by(project, *rows) == "Wet runs short. Reactor is busy 100% of the time."
    assert limited_by(changed(project, "Feed", max_amount=10), *rows[:2]).startswith(
        "Raw runs short. No unit can make Raw"
    )
    crewed = changed(project, "Buffer", content={id_of(project, "Wet"): 9}, capacity=99)
    for row in ("Unit task 1", "Unit task 2"):
        crewed = changed(crewed, row, uses={id_of(project, "Crew"): 1})
    assert limited_by(crewed, *rows[::2]).startswith("Crew: too little is free for Dryer")
    silo = built(
        ("tanks", {"name": "Silo", "material": "Wet", "capacity": 0}),
        ("shipments", {"material": "Wet", "time": 8, "amount": 99}),
    )
    assert limited_by(changed(silo, "Buffer", capacity=10), REACT).startswith(
        "Buffer is too full for Reactor"
    )


def test_a_unit_that_is_kept_busy_with_small_batches_is_not_the_limit():
    project = built(("shipments", {"material": "Dry", "time": 8, "amount": 99}))
    project = changed(project, "Unit task 2", max_batch=20, time=2)
    rows = [("Reactor", "React", start, start + 2, 10) for start in (0, 2, 4)]
    rows += [("Dryer", "Drying", start, start + 2, 10) for start in (2, 4, 6)]
    assert limited_by(project, *rows).startswith("Wet runs short. Reactor is busy")

    project = changed(with_a_still(two_steps()).build(), "Unit task 1", max_batch=20)
    rows = [("Reactor", "React", start, start + 2, 8) for start in (0, 2, 4, 6)]
    tasks = tasks_of(project, [*rows, ("Still", "Distil", 2, 8, 24)])
    figures = replanning.hand_plan(project, project.study().id, tasks).report.figures
    assert "Still, 75% used" in [each.value for each in figures]


def test_a_missed_shipment_names_a_line_at_its_max_rate_or_a_tank_that_is_out():
    project = built(
        ("shipments", {"material": "Dry", "time": 8, "amount": 99}),
        builder=with_a_still(two_steps(), min_rate=1),
    )
    project = editing.remove_rows(project, [id_of(project, "Dryer")])
    narrow = changed(project, "Buffer → Still", max_rate=1)
    assert limited_by(narrow, REACT, ("Still", "Distil", 2, 8, 6)).startswith(
        "The max rate of Buffer → Still"
    )
    out = with_rows(project, "outages", Outage(equipment=id_of(project, "Buffer"), start=0, end=7))
    assert limited_by(out).startswith("Buffer: out of service")


def test_no_level_on_show_is_a_hair_from_zero():
    project = two_steps().build()
    tasks = tasks_of(project, [("Reactor", "React", 0, 2, 10 - 3e-9), DRY])
    report = replanning.hand_plan(project, project.study().id, tasks).report
    assert set(report.tracks[0].series[0].y) == {0}


def test_stock_for_a_shipment_waits_in_its_tank_and_not_in_the_outlet_behind_it():
    project = built(
        ("tanks", {"name": "Silo", "material": "Dry", "capacity": 6, "holding_cost": 0.1}),
        ("lines", {"source": "Dryer", "target": "Silo"}),
        ("lines", {"source": "Silo", "target": "Sales"}),
        ("shipments", {"material": "Dry", "time": 8, "amount": 10, "price": 9}),
    )
    parts = verdict(editing.remove_rows(project, [id_of(project, "Dryer → Sales")]), REACT, DRY).breakdown
    assert (parts["shipments"], parts["sales"], parts["holding"]) == pytest.approx(
        (6 * 9, 4 * 3, 6 * 5 * 0.1)
    )
