"""Stages and routes follow from the drawing, and what is amiss is said in the plant's words."""

import random

import pytest

import ullage
from batch_cases import plant, random_case
from convert import convert
from known import CASES
from ullage.project.editing import remove_rows
from ullage.studies.batch.report import preview

ONE = {"O": {"times": {"A": 1, "B": 1}}}


def stages(project):
    return [row["units"] for row in preview(project.inputs(project.studies[0])).tables[0].rows]


def without_line(project, source, target):
    name = project.inputs(project.studies[0]).name
    return remove_rows(
        project, [line.id for line in project.plant.lines if name(line.id) == f"{source} → {target}"]
    )


def test_manifolds_make_the_stages():
    assert [len(units) for units in stages(convert(CASES / "batch-multi-5.json"))] == [6, 3, 10, 3, 3]


@pytest.mark.parametrize(
    ("name", "source", "target"),
    [
        ("multi-5", "To stage 2", "Unit 8"),
        ("single-8", "To stage 1", "Unit 4"),
        ("single-8", "Unit 4", "To products"),
    ],
)
def test_a_unit_that_loses_its_line_keeps_its_stage_and_gets_no_work(name, source, target):
    whole = convert(CASES / f"batch-{name}.json")
    cut, unit = without_line(whole, source, target), min(source, target, key=lambda each: "Unit" not in each)
    assert stages(cut) == stages(whole)
    assert [problem.message.split(" lies on no route")[0] for problem in ullage.check(cut)] == [unit]
    before, after = (ullage.solve(each, options={"iterations": 20_000}) for each in (whole, cut))
    assert unit in {task.resource for task in before.report.tasks}
    assert unit not in {task.resource for task in after.report.tasks}
    assert after.objective < before.objective


def test_units_that_no_order_touches_may_be_piped_in_any_way():
    lines = [("A", "B"), ("X", "Y"), ("Y", "Z")]
    assert stages(plant([["A", "B", "X", "Y", "Z"]], ONE, lines=lines)) == [["A"], ["B"]]
    assert stages(plant([["A", "B", "X"]], ONE, lines=[("A", "B"), ("B", "X"), ("X", "A")])) == [["A"], ["B"]]


@pytest.mark.parametrize(
    ("arguments", "severity", "words"),
    [
        ({"orders": {}}, "incomplete", "There are no orders"),
        ({"lines": [("A", "B"), ("B", "A")]}, "incomplete", "Lines run in a circle"),
        ({"objective": "earliness"}, "incomplete", "O has no due date"),
        ({"stage_rows": [{"number": 3}]}, "incomplete", "make only 2"),
        ({"stage_rows": [{}]}, "incomplete", "has no stage"),
        ({"stage_rows": [{"number": 1}] * 2}, "incomplete", "Stage 1 has two rows"),
        ({"changeovers": [{}]}, "incomplete", "Changeover 1 lacks a family"),
        (
            {"families": [{"name": "F"}], "changeovers": [{"before": "F", "after": "F"}] * 2},
            "incomplete",
            "from F to F is given twice",
        ),
        ({"orders": {"O": {}}}, "impossible", "O has no time on any unit."),
        ({"orders": {"O": {"times": {"A": 1}}}}, "impossible", "must pass through stage 2"),
        (
            {"stages": [["A", "X"], ["B", "Y"]], "lines": [("A", "Y"), ("X", "B")]},
            "impossible",
            "no line leads from A to B",
        ),
        ({"orders": {"O": ONE["O"] | {"due": 1.5}}}, "impossible", "needs 2 hours. Allow it 0.5 hours more"),
        (
            {"orders": {name: {"times": {"A": 1, "B": 3}, "due": 6} for name in "PQ"}},
            "impossible",
            "B needs 6 hours for Q and the order ahead of it, but their due dates leave 5 hours",
        ),
        (
            {"stages": [["A", "B"]], "orders": {name: ONE["O"] | {"due": 1.2} for name in "PQR"}},
            "impossible",
            "Stage 1 needs 3 hours",
        ),
        ({"objective": "tardiness"}, "warning", "none can be late"),
        ({"orders": {"O": {"times": {"A": 0, "B": 1}}}}, "warning", "takes no time on A"),
        (
            {"tanks": [{"name": "T"}], "lines": [("A", "T"), ("T", "B")]},
            "incomplete",
            "do not pass through T",
        ),
        (
            {
                "stages": [["A"], ["B"], ["C"]],
                "lines": [("A", "B"), ("B", "C"), ("A", "C")],
                "orders": {"O": {"times": {"A": 1, "B": 1, "C": 1}}},
            },
            "warning",
            "from A to C skips a stage",
        ),
    ],
)
def test_a_fault_is_named(arguments, severity, words):
    problems = ullage.check(plant(**({"stages": [["A"], ["B"]], "orders": ONE} | arguments)))
    assert {problem.severity for problem in problems} == {severity}
    assert words in problems[0].message


@pytest.mark.parametrize("seed", range(15))
def test_a_plant_taken_apart_row_by_row_is_always_solved_or_explained(seed):
    project, dice = plant(**random_case(seed, orders=4)), random.Random(seed)
    while rows := [id for id in project.rows if id != project.studies[0].id]:
        project = remove_rows(project, dice.sample(rows, min(2, len(rows))))
        preview(project.inputs(project.studies[0]))
        result = ullage.solve(project, options={"iterations": 100})
        assert result.log.ending == "finished"
        assert result.report.tasks or result.log.causes
