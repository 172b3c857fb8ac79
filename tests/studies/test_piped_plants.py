"""On any plant the methods agree with trying every plan, edits have their known effect, and pins are safe."""

from itertools import islice
from random import Random

import pytest

import relations
import ullage
from studies.piped_plants import PLANTS, every_verdict, inputs_of, with_study
from ullage.project import replanning

EXACT = {"modes": ["auto", "milp"], "cascade": ["auto", "dfbb", "exact"], "batch": ["auto", "cp"]}
OPTIONS = {"allocation": {"ranking_seconds": 0}}


def solve(project, method="auto", start=None, **options):
    options = OPTIONS.get(project.studies[0].kind, {}) | options
    result = ullage.solve(project, method=method, time_limit=300, threads=1, options=options, start=start)
    assert result.log.ending == "finished", result.log.activity
    result.to_json()
    return result


def answer(result):
    """The proven optimum, or None where it is proven that no plan keeps the rules."""
    assert result.log.proof, [cause.message for cause in result.log.causes]
    return pytest.approx(result.objective, rel=1e-6, abs=1e-6) if result.status == "optimal" else None


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("kind", ["modes", "cascade"])
def test_the_methods_prove_what_trying_every_plan_finds(kind, seed):
    project = PLANTS[kind](seed)
    verdicts = [verdict for _, verdict in every_verdict(project)]
    least = min((each.objective for each in verdicts if not each.violations), default=None)
    for method in EXACT[kind]:
        result = solve(project, method)
        assert least == answer(result)
        assert least is not None or result.log.causes
        if least is None and verdicts:
            assert result.objective == pytest.approx(min(each.objective for each in verdicts))
    if kind == "modes" and least is not None:
        assert solve(project, "tabu", iterations=4000, evaluations=500).objective >= least - 1e-6


@pytest.mark.parametrize("seed", range(20, 28))
@pytest.mark.parametrize("kind", PLANTS)
def test_edits_have_their_known_effect(kind, seed):
    project, draw = PLANTS[kind](seed), Random(seed)
    before = solve(project)
    same, wider = [relations.renamed_and_reordered], []
    if project.plant.lines:
        same.append(relations.with_a_manifold_in_a_line)
        # A blocked-out unit stands idle, and arrivals cease, only where they must. So there a line can add a duty.
        if not (kind == "cascade" and project.studies[0].outages):
            wider = [relations.with_a_spare_way, relations.with_a_wider_line]
    for edit in same:
        after = solve(edit(project, draw))
        assert answer(after) == (before.objective if before.status == "optimal" else None), edit.__name__
    for edit in wider if before.status == "optimal" else ():
        after = solve(edit(project, draw))
        assert after.status == "optimal", edit.__name__
        assert relations.no_worse(after, before), edit.__name__


def any_plan(kind, seed):
    """A plant and a plan that keeps its rules, and is seldom the best."""
    draw = Random(seed)
    while True:
        project = PLANTS[kind](draw.randrange(10**6))
        study = project.studies[0]
        if kind == "batch":
            other = solve(with_study(project, objective=draw.choice(["makespan", "earliness"])))
            tasks = other.tasks
        else:
            kept = (plan for plan, verdict in every_verdict(project) if not verdict.violations)
            plans = list(islice(kept, 20))
            tasks = [run.placement for run in draw.choice(plans).runs] if plans else []
        if tasks:
            return project, replanning.hand_plan(project, study.id, tasks)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", EXACT)
def test_a_plan_survives_any_pinning_and_freezing(kind, seed):
    (project, plan), draw = any_plan(kind, seed), Random(seed)
    id = inputs_of(project).study.id
    assert plan.status == "feasible"
    for _ in range(3):
        for _ in range(draw.randint(1, 2)):
            if draw.random() < 0.5:
                project = replanning.pin(
                    project, id, draw.sample(plan.tasks, draw.randint(1, 1 + len(plan.tasks) // 4))
                )
            else:
                end = max(task.end for task in plan.tasks)
                project = replanning.freeze(
                    project,
                    id,
                    plan.tasks,
                    draw.choice([draw.uniform(0.01, end), end / 2, plan.tasks[0].end]),
                )
        assert replanning.hand_plan(project, id, plan.tasks).status == "feasible"
        fresh, again = (solve(project, draw.choice(EXACT[kind]), start) for start in (None, plan))
        assert (fresh.status, again.status) == ("optimal", "optimal")
        assert again.objective == answer(fresh)
        assert relations.no_worse(again, plan)
        plan = draw.choice([plan, again])
