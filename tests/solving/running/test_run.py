"""What a run makes of a method's offers and claims. The method is ours; the replay is the real one."""

import threading
from importlib import import_module

import pytest

import ullage
from ullage.plant.problems import Problem
from ullage.project.replanning import hand_plan
from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.running.run import Run
from ullage.studies import study_kind


@pytest.fixture(scope="module")
def solved():
    """A project that minimises, with its study and its best plan."""
    project = ullage.load("example:lube-01")
    best = ullage.solve(project, time_limit=300)
    assert best.status == "optimal"
    return project, project.study(), best


@pytest.fixture
def run(solved):
    project, study, *_ = solved
    return Run(study_kind(study.kind), project.inputs(study))


def test_a_plan_that_breaks_a_hard_rule_is_never_kept(solved, run):
    project, study, best = solved
    unit = best.tasks[0].resource
    first = [task for task in best.tasks if task.resource == unit][:1]
    broken = hand_plan(project, study.id, [type(each)(unit, each.subject, 0, 30) for each in first])
    assert run.offer(broken.plan).violations
    assert run.result().status == "unknown"


def test_only_a_bound_without_a_note_proves_a_plan(solved, run):
    best = solved[2]
    run.offer(best.plan)
    run.bound(best.objective, "with up to 3 slots")
    result = run.result()
    assert (result.status, result.gap, result.log.bound_note) == ("feasible", 0, "with up to 3 slots")
    assert not run.over
    run.bound(best.objective)
    assert (run.result().status, run.result().log.bound_note) == ("optimal", "")
    assert run.over


def test_a_bound_that_a_plan_beats_is_not_shown(solved, run):
    best = solved[2]
    run.bound(best.objective - 100)
    run.bound(best.objective + 100, "on a grid")
    run.offer(best.plan)
    assert (run.result().bound, run.result().log.bound_note) == (best.objective - 100, "")


def test_a_plan_overrules_a_claim_that_there_is_none(solved, run, refuted_claims):
    run.prove_infeasible([Problem("No room.")])
    assert run.result().status == "infeasible"
    run.offer(solved[2].plan)
    assert (run.result().status, run.result().log.causes) == ("feasible", ())
    assert "claimed that there is none" in refuted_claims.pop()


def test_a_bound_that_a_plan_beats_is_hidden_and_logged(solved, run, refuted_claims):
    run.bound(solved[2].objective + 1)
    run.offer(solved[2].plan)
    assert (run.result().status, run.result().bound) == ("feasible", None)
    assert "claimed that the bound is" in refuted_claims.pop()


def test_an_error_in_one_job_ends_the_others(run):
    def wait():
        while not run.over:
            threading.Event().wait(0.01)

    with pytest.raises(ZeroDivisionError):
        run.in_parallel(wait, lambda: 1 / 0)


def test_a_method_that_never_answers_is_left_behind(monkeypatch):
    release, stop = threading.Event(), threading.Event()
    monkeypatch.setattr("ullage.studies.cascade.methods.auto.solve", lambda *_: (stop.set(), release.wait()))
    result = ullage.solve(ullage.load("example:lube-01"), stop=stop)
    release.set()
    assert (result.status, result.log.ending) == ("unknown", "stopped")


def test_a_part_of_a_budget_ends_with_it_but_not_the_other_way():
    whole = Budget()
    part, other = whole.part(), whole.part(0)
    assert other.over
    assert not whole.over
    whole.cancel()
    with pytest.raises(OutOfTime):
        part.check()


def test_loading_and_compiling_are_not_charged_to_the_time_limit():
    from numba.core.compiler_lock import global_compiler_lock

    import_module("ullage.solving.kernels.compiling")
    with global_compiler_lock:
        budget = Budget(1e-6)
        threading.Event().wait(0.01)
        assert not budget.over


def test_a_slot_model_stopped_half_built_is_no_failure(monkeypatch):
    stop = threading.Event()

    def stopped_while_building(problem, options, run):
        stop.set()
        raise OutOfTime

    monkeypatch.setattr("ullage.studies.cascade.methods.auto.solve", stopped_while_building)
    assert ullage.solve(ullage.load("example:lube-01"), stop=stop).log.ending == "stopped"
