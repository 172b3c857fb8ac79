import math
from dataclasses import replace
from importlib import import_module

import pytest

import known
import run
from contest import Contest, dismiss_worker
from known import CASES
from target import Custom, Measurement, Target, Trial
from ullage.studies import KIND_NAMES

EIGHT_ORDERS = Contest("eight", CASES / "batch-single-8.json", 189, 300, known="189 published")


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (("crude-2", "margin"), "10,117 published"),
        (("crude-1", "logistics"), "222.3 published"),
        (("crude-3", "margin"), "8,540 published, 8,544.89 best known"),
        (("lube-03",), "3,746 published, 3,065.52 proven"),
        (("modes-small",), "1,000.15 best known"),
        (("allocation-small",), "236.2205 proven"),
        (("modes-year",), ""),
    ],
)
def test_known_values_say_where_they_come_from(case, words):
    assert known.known(*case) == words


@pytest.mark.parametrize("name", [name for name in KIND_NAMES if name != "planning"])
def test_the_rows_of_a_study_have_names_of_their_own(name, monkeypatch):
    """The page tells rows apart by name. Those of `planning` are the files of a public set."""
    suite = import_module(f"suites.{name}")
    monkeypatch.setattr(suite, "expected", lambda folder: [], raising=False)
    names = [each.name for each in suite.targets()]
    assert len(names) == len(set(names))


def test_a_contest_gives_both_sides_in_one_row():
    try:
        row = [cell.strip("*") for cell in run.measure(EIGHT_ORDERS)]
    finally:
        dismiss_worker()
    name, wanted, listed, ours, our_seconds, theirs, their_seconds, met = row
    assert (name, wanted, listed, met) == ("eight", "189 in 300 s", "189 published", "yes")
    assert (ours, theirs) == ("189", "189")
    assert our_seconds[0].isdigit()
    assert their_seconds[0].isdigit()


def test_a_value_beyond_the_optimum_is_missed_by_every_seed():
    found = replace(EIGHT_ORDERS, value=190, seeds=range(2)).measure()
    assert (found.value, found.met) == ("189, 2 of 2 seeds missed", False)
    assert found.seconds.startswith("not reached, proven ")


@pytest.mark.parametrize(("floors", "met"), [(7, True), (6, False)])
def test_further_objectives_count(floors, met):
    ties, case = {"units": 8, "floors": floors}, CASES / "allocation-small.json"
    found = Target("", case, 236.2205, 300, tie_break=ties, options={"ranking_seconds": 0}).measure()
    assert (found.value, found.met) == ("236.2205, 8 units, 7 floors", met)


def test_a_wrong_figure_in_the_breakdown_is_a_miss():
    found = Target("", CASES / "heat-10sp1.csv", 10, 300, breakdown={"utility_cost": -1}).measure()
    assert (found.value, found.met) == ("10, wrong utility cost", False)


@pytest.mark.parametrize("worse", ["reached", "first_plan", "proven", "megabytes"])
def test_every_part_of_a_target_must_be_met(worse):
    target = replace(EIGHT_ORDERS, seconds=5, first_plan_seconds=5, proof_seconds=5, megabytes=5)
    trial = Trial(189, first_plan=1, reached=2, proven=3, megabytes=4)
    assert target.judge(trial) == Measurement("189, 4 MB", "2.00, first plan 1.00, proven 3.00", True)
    assert not target.judge(replace(trial, **{worse: 6})).met


def test_who_is_ahead():
    stopped, unhurried = EIGHT_ORDERS, replace(EIGHT_ORDERS, use_all_time=True)
    quick, rich = Trial(189, -1, reached=1), Trial(195, -1, reached=2, proven=3)
    short, planless = Trial(180, -1), Trial(reached=math.inf)
    assert stopped.is_sooner(quick, rich)
    assert not stopped.is_sooner(rich, quick)
    assert replace(stopped, proof_seconds=9).is_sooner(rich, quick)
    assert not stopped.ends_better(rich, quick)
    assert unhurried.ends_better(rich, quick)
    assert not unhurried.ends_better(quick, rich)
    assert stopped.ends_better(short, planless)
    assert not stopped.ends_better(planless, short)


def test_a_benchmark_that_raises_is_a_miss():
    row = run.measure(Custom("broken", "1 s", lambda: 1 / 0))
    assert row == ("broken", "1 s", "the benchmark failed (ZeroDivisionError)", "", "**no**")
