import json
from itertools import accumulate, combinations_with_replacement, pairwise
from random import Random

import pytest

import ullage
from allocation_cases import design, ids, plant, task, unit, with_rules, with_study
from ullage.studies.allocation.data import OwnGroup
from ullage.studies.allocation.problem import build
from ullage.studies.allocation.replay import replay_design

UNITS = [
    unit("A", volume=4, floor=0),
    unit("B", volume=6, floor=1),
    unit("C", volume=9, floor=3),
    unit("Spinner", "centrifuge", volume=0.4, floor=2),
    unit("Cool", temperature=[0, 50]),
    unit("Weak", pressure=[0, 1]),
    unit("Glass", lining="enamel"),
]
GOOD = (("parallel", "A", "B"), ("single", "Spinner"))


def works(lines=None, fill=None, react=None):
    recipe = [
        task("Fill", "hold", 1, 20, scaling="linear", no_transfer_after=True, **fill or {}),
        task("React", "react", 2, 200, temperature=80, pressure=2, lining="steel", **react or {}),
        task("Spin", "spin", 0.3, 30, scaling="drops"),
    ]
    return plant(UNITS, recipe, lines)


def replay(project, *groups):
    return replay_design(project.inputs(project.studies[0]), design(project, *groups))


def test_parallel_units_share_the_batch():
    verdict = replay(works(), *GOOD)
    assert not verdict.violations
    assert verdict.scale == 4
    # 4 × 0.3 ÷ 0.4 is three drops, though not in binary.
    assert [run.minutes for run in verdict.runs] == [20 * 4 / 2 + 200 + 20, 3 * 30 + 20]
    assert verdict.objective == pytest.approx(4 * 100 / (260 / 60))
    assert verdict.tie_break == (3, 2 + 1)


def test_units_in_series_share_the_time():
    verdict = replay(works(), ("series", "B", "C"), ("single", "Spinner"))
    assert verdict.scale == 3
    assert verdict.runs[0].minutes == (20 * 3 + 200) / 2 + 20
    assert verdict.tie_break == (3, 2)


@pytest.mark.parametrize(
    ("project", "first", "words"),
    [
        (works(), ("single", "Cool"), "wrong temperature"),
        (works(), ("single", "Weak"), "wrong pressure"),
        (works(), ("single", "Glass"), "wrong lining"),
        (works(), ("single", "Spinner"), "wrong class"),
        (works(), ("single",), "has no unit"),
        (works(), ("single", "A", "B"), "laid out as single"),
        (works(), ("parallel", "A", "A"), "A is used 2 times"),
        (works(), ("parallel", "A", "B", "C"), "most allowed is 2"),
        (works(), ("series", "A", "B", "C"), "most allowed is 2"),
        (works(fill={"no_parallel": True}), GOOD[0], "Fill does not allow"),
        (
            works(fill={"no_series": True}, react={"no_series": True}),
            ("series", "A", "B"),
            "none of its tasks",
        ),
        (works([("A", "Spinner")]), GOOD[0], "no line from B to Spinner"),
        (works([("B", "A"), ("B", "Spinner")]), ("series", "A", "B"), "no line from A to B"),
        (with_rules(works(), ("forbid", "A", None)), GOOD[0], "A is forbidden"),
        (with_rules(works(), ("forbid", "A", "React")), GOOD[0], "A is forbidden"),
        (with_rules(works(), ("force", "C", None)), GOOD[0], "C is forced"),
        (with_rules(works(), ("force", "A", "Spin")), GOOD[0], "A is forced"),
    ],
)
def test_each_broken_rule_is_named(project, first, words):
    assert words in replay(project, first, GOOD[1]).violations[0].message


def owning(project, *names):
    id = ids(project)
    groups = [OwnGroup(task=id["React"], units=[id[name] for name in names])]
    return with_study(project, own_design=[*groups, OwnGroup(task=id["Spin"], units=[id["Spinner"]])])


def test_an_own_design_is_scored_or_its_fault_is_given():
    scored = ullage.solve(owning(works(), "A", "B"), method="own")
    assert (scored.status, scored.objective) == ("feasible", replay(works(), *GOOD).objective)
    refused = ullage.solve(owning(works(), "Cool"), method="own")
    assert refused.status == "unknown"
    assert "Cool does not suit React" in refused.log.causes[0].message
    assert "no design of your own" in ullage.solve(works(), method="own").log.causes[0].message


def test_the_report_shows_bottlenecks_and_batches_a_cycle_apart():
    answer = ullage.solve(owning(works(), "A", "B"), method="own").to_json()
    first, second = answer["tables"]["allocation"]
    assert (first["block"], first["layout"], first["units"]) == ("Fill to React", "parallel", ["A", "B"])
    assert (first["limits"], second["limits"], second["drops"]) == (["batch size", "cycle"], [], 3)
    spins = [(each["start"], each["end"]) for each in answer["tasks"] if each["resource"] == "Spinner"]
    assert spins[0] == pytest.approx((250 / 60, 360 / 60))
    assert [after[0] - before[0] for before, after in pairwise(spins)] == pytest.approx([260 / 60] * 4)


def one_block(tasks, units=2):
    """Each task is (minutes, whether it says no series)."""
    recipe = [
        task(f"T{number}", volume=4, minutes=minutes, no_series=whole, no_transfer_after=True)
        for number, (minutes, whole) in enumerate(tasks)
    ]
    vessels = [unit(f"R{number}") for number in range(units)]
    return plant(
        vessels, recipe, max_parallel=1, max_series=units, product_per_batch=500, transfer_minutes=15
    )


@pytest.mark.parametrize("method", ["auto", "exact", "tabu", "descent"])
def test_units_in_series_do_not_hand_over_during_a_task_that_forbids_it(method):
    options = {"restarts": 2} if method in ("tabu", "descent") else {}
    result = ullage.solve(one_block([(600, True), (20, False)]), method=method, threads=1, options=options)
    assert result.objective == pytest.approx(47.619, abs=1e-3)
    first, second = (each for each in result.to_json()["tasks"] if each["label"] == "Batch 1")
    assert (first["end"], second["start"], second["end"]) == pytest.approx((630 / 60, 615 / 60, 665 / 60))


@pytest.mark.parametrize("seed", range(60))
def test_the_work_in_series_is_cut_as_well_as_any_choice_of_cuts_can(seed):
    """Up to three pieces share a stretch evenly, so some best cuts lie on sixths of a minute."""
    draw = Random(seed)
    tasks = [(draw.choice([0, 1, 1, 2, 3, 5]), draw.random() < 0.5) for _ in range(draw.randint(1, 4))]
    tasks.insert(draw.randint(0, len(tasks)), (draw.randint(0, 3), False))
    count, marks = draw.randint(2, 3), [0, *accumulate(6 * minutes for minutes, _ in tasks)]
    places = {
        place
        for (_, whole), (start, end) in zip(tasks, pairwise(marks), strict=True)
        for place in range(start, end + 1)
        if not whole
    }
    least = min(
        max(end - start for start, end in pairwise([0, *cuts, marks[-1]])) / 6
        for cuts in combinations_with_replacement(sorted(places), count - 1)
    )
    project = one_block(tasks, count)
    assert replay(project, ("series", *(f"R{n}" for n in range(count)))).cycle == pytest.approx(least + 30)
    assert build(project.inputs(project.studies[0])).blocks[0].work_minutes(1, 4, 1, count) == pytest.approx(
        least
    )


def test_a_result_kept_in_format_1_replays_to_its_corrected_figure_and_loses_its_proofs(tmp_path):
    """That release divided the time evenly, as is right where no task says no series."""
    project, path = one_block([(600, False), (20, False)]), tmp_path / "kept.ullage"
    old = ullage.solve(project, threads=1)
    assert (old.status, old.objective, old.plan.leaner_proven) == ("optimal", pytest.approx(88.2353), True)
    ullage.save(project.with_result(old), path)
    data = json.loads(
        path.read_bytes(),
        object_hook=lambda row: row | {"no_series": True} if row.get("name") == "T0" else row,
    )
    path.write_text(json.dumps(data | {"format_version": 1}))
    (kept,) = ullage.load(path).results
    assert (kept.status, kept.objective) == ("feasible", pytest.approx(47.619, abs=1e-3))
    assert not (kept.plan.leaner_proven or kept.plan.runners_up_proven)
