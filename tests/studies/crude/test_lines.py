"""Spare lines, parallel ways and shared lines."""

from dataclasses import replace
from random import Random

import pytest

import ullage
from crude_cases import ids, inputs, judged, until_a_plan, with_odd_ways, with_row, with_study
from relations import renamed_and_reordered, with_a_manifold_in_a_line, with_a_spare_way, with_a_wider_line
from synthetic.crude import large_site, with_shared_lines
from synthetic.crude_known import LAYOUTS, known_terminal
from ullage.solving.budget import Budget
from ullage.solving.schedules.desk import Outage
from ullage.studies.crude.problem import build, plan_of
from ullage.studies.crude.problem.superstructure import exclusions, operations
from ullage.studies.crude.relaxation import Relaxation
from ullage.studies.crude.replay import replay
from ullage.studies.crude.search.annealing import Annealing
from ullage.studies.crude.search.stage import Stage


def farm(lines, outages=(), **study):
    """T1 and T2 hold 900 each. Names that start with U are CDUs, and the other names are manifolds."""
    site = ullage.ProjectBuilder()
    site.add_study("crude", **{"min_feed_rate": 10, "max_feed_rate": 100} | study)
    site.add("materials", name="A", margin=5)
    for name in dict.fromkeys(name for ends in lines for name in ends.split()):
        if name.startswith("T"):
            site.add("tanks", name=name, capacity=2000, content={"A": 900})
        else:
            site.add("continuous_units" if name.startswith("U") else "manifolds", name=name)
    for ends, limits in lines.items():
        site.connect(*ends.split(), **limits)
    project = site.build()
    known = ids(project)
    stops = [
        Outage(equipment=known[source], to=known.get(target), start=start, end=end)
        for source, target, start, end in outages
    ]
    return with_study(project, outages=stops)


def two_ways(direct, spare, outages=(), **study):
    return farm({"T1 U1": direct, "T1 H": spare, "H U1": {}}, outages, **study)


def one_header(**limits):
    return farm({"T1 In": {}, "T2 In": {}, "In Out": limits, "Out U1": {}, "Out U2": {}})


def solve(project, **settings):
    return ullage.solve(project, threads=1, time_limit=900, options={"iterations": 4}, **settings)


def faults(project, rows):
    return [each.message for each in judged(project, rows).violations]


@pytest.mark.parametrize(
    ("project", "fed"),
    [
        (two_ways({}, {}, [("T1", "U1", 3, 4)]), 800),
        (two_ways({}, {}, [("T1", "U1", 3, 4), ("H", None, 5, 6)], max_feeds=1), 800),
        (two_ways({"max_rate": 60}, {"max_rate": 45}), 840),
        (two_ways({}, {"max_rate": 60}, [("T1", "U1", 3, 4)]), 760),
        (two_ways({"max_rate": 60}, {"max_rate": 45}, [("T1", "U1", 1, 2), ("H", None, 5, 7)]), 690),
        (two_ways({"max_rate": 110}, {}, [("T1", "U1", 0, 4)]), 840),
        (one_header(max_rate=100), 800),
        (farm({"T1 In": {}, "In Out": {"max_rate": 70}, "Out U1": {}, "In U1": {"max_rate": 20}}), 720),
    ],
    ids=["spare", "by turns", "parallel", "slow spare", "both out", "default binds", "shared", "fork"],
)
def test_the_most_that_the_lines_allow_is_fed_and_proven(project, fed):
    result = solve(project)
    assert (result.status, result.objective) == ("optimal", pytest.approx(5 * fed))


def test_a_shared_line_has_one_capacity():
    feeds = [("T1", "U1", 0, 8, 480), ("T2", "U2", 0, 8, 480)]
    assert faults(one_header(max_rate=120), feeds) == []
    assert faults(one_header(max_rate=100), feeds) == [
        "From day 0 the line In → Out carries 120 kbbl/day, above the maximum of 100 kbbl/day, "
        "for T1 → U1 and T2 → U2."
    ]


def test_a_line_that_takes_one_transfer_at_a_time():
    project = farm({"T1 H": {"one_at_a_time": True}, "H T2": {}, "H T3": {}, "T4 U1": {}})
    feed = ("T4", "U1", 0, 8, 400)
    assert faults(project, [feed, ("T1", "T2", 1, 2, 50), ("T1", "T3", 2, 3, 50)]) == []
    assert faults(project, [feed, ("T1", "T2", 1, 2.5, 50), ("T1", "T3", 2, 3, 50)]) == [
        "From day 2 the line T1 → H takes one transfer at a time, but T1 → T2 and T1 → T3 need it."
    ]
    site = build(inputs(project))
    assert [reason for _, _, reason in exclusions(site, operations(site))] == [
        "The line T1 → H takes one transfer at a time"
    ]


def test_a_task_is_shown_on_the_way_that_it_takes():
    result = solve(two_ways({}, {}, [("T1", "U1", 0, 8)]))
    (task,) = result.report.tasks
    assert sorted(map(result.inputs.name, task.lines)) == ["H → U1", "T1 → H"]
    assert "Through: H" in task.note


def test_a_spare_way_keeps_its_own_min_rate():
    project = two_ways({}, {"min_rate": 80}, [("T1", "U1", 3, 4)])
    assert faults(project, [("T1", "U1", 0, 8, 640)]) == []
    assert faults(project, [("T1", "U1", 0, 8, 400)]) == [
        "From day 3 T1 → U1 runs at a rate that no way left to it allows."
    ]


@pytest.mark.parametrize(
    ("limits", "words"),
    [({"one_at_a_time": True}, "takes one transfer at a time"), ({"max_rate": 15}, "more than its max rate")],
)
def test_a_line_that_cannot_serve_both_cdus_is_named(limits, words):
    result = solve(one_header(**limits))
    (cause,) = result.log.causes
    assert result.status == "infeasible"
    assert cause.message.startswith("The line In → Out")
    assert words in cause.message


@pytest.mark.parametrize("method", ["mos", "mos-sst", "mos-fst", "sos", "global"])
def test_a_slot_method_refuses_a_shared_line(method):
    result = ullage.solve(one_header(max_rate=100), method=method)
    assert result.plan is None
    assert f"The method {method} cannot share the line In → Out" in result.log.causes[0].message


def test_advice_names_the_rate_that_binds():
    project = ullage.load("example:crude-1")
    berth = ids(project)["Berth"]
    lines = [line.but(max_rate=200) if line.source == berth else line for line in project.plant.lines]
    by_line = replace(project, plant=project.plant.but(lines=lines))
    assert "Raise the max rate of the line Berth → Storage 2" in ullage.check(by_line)[0].message
    by_study = with_study(project, max_unloading_rate=200)
    assert "Raise the study's max unloading rate" in ullage.check(by_study)[0].message
    by_unit = with_row(project, "CDU 1", max_rate=100)
    assert "raise the max feed rate of CDU 1" in ullage.check(by_unit)[0].message


@pytest.mark.parametrize("seed", range(8))
def test_the_search_and_the_replay_agree(seed):
    project, _ = known_terminal(seed, LAYOUTS[1 + seed % 4], pinned=seed % 3 == 0)
    site = build(inputs(project))
    search = Annealing(Stage.whole(site), Random(seed), Budget())
    found = []
    search.found = found.append
    while not found:
        if start := search.start():
            search.repair(start, 15)
    search.improve(search.best, 10, 0.03)
    for schedule in found:
        verdict = replay(inputs(project), plan_of(site, schedule.steps))
        assert verdict.violations == ()
        assert verdict.objective == pytest.approx(schedule.worth * site.scale.objective)


@pytest.mark.parametrize("seed", range(1, 8))
def test_edits_with_a_known_effect_keep_a_plan_and_its_bound(seed):
    project, plan = known_terminal(seed)

    def bound(case):
        assert replay(inputs(case), plan).violations == ()
        site = build(inputs(case))
        return Relaxation(site, Budget(), elastic=False).solve(Budget()).objective * abs(site.scale.objective)

    before = bound(project)
    for edit in (with_a_manifold_in_a_line, renamed_and_reordered):
        assert bound(edit(project, Random(seed))) == pytest.approx(before, rel=1e-6, abs=1e-4)
    for edit in (with_a_spare_way, with_a_wider_line):
        assert bound(edit(project, Random(seed))) >= before - 1e-4


def test_the_bound_covers_every_plan_that_odd_ways_leave():
    kept = 0
    for seed in range(30):
        project, plan = known_terminal(seed, pinned=seed % 2)
        project = with_odd_ways(project, Random(seed))
        verdict = replay(inputs(project), plan)
        if not verdict.violations:
            kept += 1
            assert [each.message for each in ullage.check(project) if each.blocks] == []
            site = build(inputs(project))
            bound = Relaxation(site, Budget(), elastic=False).solve(Budget()).objective
            assert bound >= verdict.objective / site.scale.objective - 1e-5
    assert kept > 5


@pytest.mark.parametrize("method", ["auto", "rolling"])
def test_shared_lines_are_kept_from_one_window_to_the_next(method):
    result = until_a_plan(with_shared_lines(large_site(48, cdus=1)), method=method)
    assert result.status == "feasible"
    assert len(build(result.inputs).lines) > 2


def test_a_result_names_the_rate_that_binds():
    result = solve(with_row(two_ways({"max_rate": 60}, {"max_rate": 45}), "U1", max_rate=110))
    limit = "the max rate of the lines T1 → U1 and T1 → H"
    assert result.report.tasks[0].note.startswith(f"Rate: 105 kbbl/day, {limit}")
    (row,) = result.to_json()["tables"]["rates"]
    assert row == {
        "source": "T1",
        "target": "U1",
        "fastest": pytest.approx(105),
        "limit": 105,
        "set_by": limit,
    }
