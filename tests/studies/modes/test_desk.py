from dataclasses import replace

import pytest

from converters.modes import convert
from modes_cases import id_of, inputs_of, random_case, still_case, with_row
from ullage.solving.running.run import Run
from ullage.solving.schedules.desk import Placement
from ullage.solving.study import Options
from ullage.studies.modes import KIND, desk
from ullage.studies.modes.methods import auto
from ullage.studies.modes.problem import build
from ullage.studies.modes.replay import replay


def spans(inputs, plan):
    return [(inputs.name(run.mode), run.start, run.end) for run in plan.runs]


def test_the_last_edit_wins_and_gaps_are_stops():
    project = convert(still_case())
    inputs, (still, light, heavy) = (
        inputs_of(project),
        (id_of(project, n) for n in ("Still", "Make light", "Make heavy")),
    )
    assert spans(inputs, desk.plan_from(inputs, [])) == [("Stop", 0, 4)]
    plan = desk.plan_from(inputs, [Placement(still, light, -1, 3), desk.suggest(inputs, still, heavy, 1.7)])
    assert spans(inputs, plan) == [("Make light", 0, 1), ("Make heavy", 1, 3), ("Stop", 3, 4)]
    assert desk.plan_from(inputs, desk.placements(inputs, plan)) == plan
    assert (still, heavy) in desk.choices(inputs)


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_rolling_forward_leaves_the_rest_of_the_plan_as_it_was(seed):
    project = with_row(convert(random_case(seed, periods=7)), "outages", equipment="U0", start=1, end=4)
    inputs = inputs_of(project)
    run = Run(KIND, inputs)
    auto.solve(build(inputs), Options(iterations=20_000), run)
    plant, study = desk.roll_forward(inputs, run.best_plan, 3)
    later = replace(inputs, plant=plant, study=study)
    tasks = [
        replace(t, start=t.start - 3, end=t.end - 3)
        for t in desk.placements(inputs, run.best_plan)
        if t.end > 3
    ]
    verdict = replay(later, desk.plan_from(later, tasks))
    assert (study.periods, study.outages[0].start, study.outages[0].end) == (4, 0, 1)
    assert verdict.changes == {
        (unit, time - 3): cost for (unit, time), cost in run.best.changes.items() if time >= 3
    }
    for after, before in zip(verdict.stocks, run.best.stocks, strict=True):
        if before.closing[2] >= 0:
            assert after.closing == pytest.approx(before.closing[3:])


def test_auto_starts_from_the_present_plan_even_if_it_breaks_a_rule():
    project = convert(random_case(1, periods=40, sizes=(4, 4)))
    first = Run(KIND, inputs_of(project))
    auto.solve(build(inputs_of(project)), Options(iterations=300_000), first)
    for changed in (project, with_row(project, "outages", equipment="U0", start=39, end=40)):
        again = Run(KIND, inputs_of(changed))
        again.start_plan = first.best_plan
        auto.solve(build(inputs_of(changed)), Options(iterations=1), again)
        assert all(violation.soft for violation in again.best.violations)
        assert len(set(again.best_plan.runs) & set(first.best_plan.runs)) >= 0.7 * len(first.best_plan.runs)
