"""Whatever part of a rule-keeping plan is pinned or frozen, a plan remains."""

from random import Random

import pytest

import ullage
from crude_cases import (
    ids,
    inputs,
    judged,
    pin,
    pinned_and_frozen,
    plan,
    tanks_and_a_cdu,
    until_a_plan,
    with_row,
    with_study,
)
from relations import no_worse
from synthetic.crude import terminal
from synthetic.crude_known import known_terminal
from ullage.project import replanning
from ullage.solving.budget import Budget
from ullage.studies.crude.problem import build
from ullage.studies.crude.relaxation import Relaxation
from ullage.studies.crude.replay import replay


@pytest.mark.parametrize("seed", range(60))
def test_pins_from_a_plan_are_never_called_impossible(seed):
    project, schedule = known_terminal(seed, pinned=seed % 2)
    project = pinned_and_frozen(project, schedule, Random(seed))
    assert replay(inputs(project), schedule).violations == ()
    assert [each.message for each in ullage.check(project) if each.blocks] == []
    assert Relaxation(build(inputs(project)), Budget(), elastic=False).solve(Budget())


@pytest.mark.parametrize("seed", range(6))
def test_solving_again_from_a_pinned_plan_is_never_worse(seed):
    project, schedule = known_terminal(seed, pinned=False)
    project = pinned_and_frozen(project, schedule, Random(seed))
    start = replanning.hand_plan(project, project.studies[0].id, [t.placement for t in schedule.transfers])
    assert no_worse(until_a_plan(project, start=start), start)


@pytest.mark.parametrize("seed", range(16))
def test_a_plan_is_found_round_scattered_pins(seed):
    assert until_a_plan(known_terminal(seed).project, options={"iterations": 10}).plan


def test_a_plan_is_found_where_tanks_must_feed_together():
    assert until_a_plan(terminal(), options={"iterations": 3}).plan


def best(project):
    result = ullage.solve(project, threads=1, time_limit=900, options={"iterations": 3})
    return round(result.objective, 3)


def test_a_pin_runs_on_into_the_frozen_time():
    project = tanks_and_a_cdu("T1", frozen_until=2)
    (feed,) = plan(project, [("T1", "CDU", 0, 8, 800)]).transfers
    assert best(with_study(project, pins=[pin(feed, until=1)])) == 4000


def test_freezing_again_takes_the_place_of_the_older_pins():
    project = tanks_and_a_cdu("T1")
    (feed,) = plan(project, [("T1", "CDU", 0, 8, 400)]).transfers
    for time in (1, 2):
        project = replanning.freeze(project, project.studies[0].id, [feed.placement], time)
    assert [(each.end, each.amount) for each in project.studies[0].pins] == [(2, 100)]
    assert best(project) == 3500
    assert best(with_study(project, pins=[pin(feed, until=1), pin(feed, until=2)])) == 3500


def test_two_pins_that_no_one_task_keeps_are_named():
    project = tanks_and_a_cdu("T1")
    slow, fast = plan(project, [("T1", "CDU", 0, 2, 100), ("T1", "CDU", 0, 2, 200)]).transfers
    problems = ullage.check(with_study(project, pins=[pin(slow, until=1), pin(fast)]))
    assert problems[0].message.startswith("The pins cannot be kept.")


def test_feeds_that_overlap_in_part_can_be_pinned():
    project = with_row(tanks_and_a_cdu("T1", "T2", "T3"), "CDU", max_tanks=2)
    rows = [("T1", "CDU", 0, 6, 180), ("T2", "CDU", 0, 2, 80), ("T3", "CDU", 2, 7, 300)]
    assert judged(project, [*rows, ("T2", "CDU", 7, 8, 100)]).violations == ()
    pins = [pin(each) for each in plan(project, rows).transfers]
    result = ullage.solve(with_study(project, pins=pins), time_limit=900, options={"iterations": 3})
    assert result.objective == pytest.approx(5 * (180 + 80 + 300 + 40 + 100))
    assert sum(each.source == ids(project)["T1"] and each.start < 6 for each in result.plan.transfers) == 1
