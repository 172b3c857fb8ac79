from itertools import pairwise

import pytest

import ullage
from allocation_cases import design, ids, plant, task, unit, with_rules, with_study
from ullage.studies.allocation.data import OwnGroup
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
