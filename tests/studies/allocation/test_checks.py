from dataclasses import replace
from itertools import permutations

import pytest

import ullage
from allocation_cases import plant, task, unit, with_rules, with_study
from ullage.plant.batch_unit import BatchUnit
from ullage.project.editing import add_study
from ullage.studies.allocation.data import OwnGroup, RecipeTask, UnitRule

TWO = plant([unit("A"), unit("B"), unit("S", "centrifuge")], [task("React"), task("Hold", "hold")])
CHAIN = [task("React"), task("Hold", "hold"), task("Spin", "spin")]
CHAIN_UNITS = [unit("A"), unit("V", "vessel"), unit("W", "vessel"), unit("S", "centrifuge")]


@pytest.mark.parametrize(
    ("project", "words"),
    [
        (plant([unit("A")], [task("Dry", "dry")]), 'none has a class that offers "dry"'),
        (plant([unit("A")], [task("Melt", temperature=300)]), "300 °C, above the unit's 200"),
        (plant([unit("A")], [task("Etch", lining="enamel")]), "needs enamel, but its lining is steel"),
        (
            plant(
                [unit("A"), unit("S", "centrifuge")], [task("R", no_transfer_after=True), task("T", "spin")]
            ),
            "No one unit suits every task of block 1",
        ),
        (
            plant([unit("A"), unit("S", "centrifuge")], [task("R"), task("T", "spin")], []),
            "Draw one from A to S",
        ),
        (plant([unit("A")], [task("One"), task("Two")]), "Blocks 1 and 2 need a unit each, but only A"),
        (with_rules(TWO, ("forbid", "A", None), ("forbid", "B", "React")), "is forbidden: A and B"),
        (with_rules(TWO, ("force", "A", "React"), ("force", "A", "Hold")), "forced on both"),
        (with_rules(TWO, ("force", "A", "React"), ("forbid", "A", None)), "both forced and forbidden"),
        (with_rules(TWO, ("force", "S", "React")), "does not suit it"),
        (with_rules(TWO, ("force", "S", None)), "forced but suits no block"),
        (
            with_rules(TWO, ("force", "A", "React"), ("force", "B", "React")),
            "(force A for React; force B for React)",
        ),
        (plant(CHAIN_UNITS, CHAIN, ["AV", "WS"]), "A line from A to W would join that stretch"),
        (
            with_rules(plant(CHAIN_UNITS, CHAIN, ["AV", "VS"]), ("force", "A", None), ("force", "W", None)),
            "(force W). Remove it",
        ),
    ],
)
def test_an_impossible_recipe_is_explained(project, words):
    answer = ullage.solve(project, time_limit=600).to_json()
    assert answer["status"] == "infeasible"
    assert words in answer["causes"][0]["message"]
    assert answer["causes"][0]["equipment"]


@pytest.mark.parametrize(
    ("project", "words"),
    [
        (add_study(ullage.Project(), "allocation"), "recipe has no tasks"),
        (plant([], [task("R")]), "no batch units"),
        (plant([unit("A")], [task("R", " ")]), "R has no operation"),
        (plant([unit("A")], [task("R", scaling="drops")]), "Nothing limits the batch size"),
        (plant([unit("A")], [task("R", minutes=0)], transfer_minutes=0), "takes no time"),
        (plant([unit("A")], [task(f"T{number}") for number in range(1001)]), "the limit is 1,000"),
    ],
)
def test_incomplete_data_stops_a_run_without_a_proof(project, words):
    result = ullage.solve(project)
    assert result.status == "unknown"
    assert words in result.log.causes[0].message


def test_blank_rows_are_listed():
    project = with_study(TWO, unit_rules=[UnitRule()], own_design=[OwnGroup()])
    project = replace(
        project, plant=project.plant.but(batch_units=[*TWO.plant.batch_units, BatchUnit(name="New")])
    )
    assert [problem.severity for problem in ullage.check(project)] == ["warning"] * 3
    assert ullage.solve(project).status == "optimal"
    assert ullage.check(with_study(project, recipe=[RecipeTask()]))[0].blocks


def test_a_manifold_joins_units_as_lines_do():
    builder = ullage.ProjectBuilder()
    builder.add_study("allocation")
    builder.add("classes", name="reactor", operations=["React "])
    builder.add("manifolds", name="Header")
    for name in "AB":
        builder.add("batch_units", name=name, equipment_class="reactor")
        builder.add("recipe", name=f"Step {name}", operation="react")
        for ends in permutations([name, "Header"]):
            builder.connect(*ends)
    result = ullage.solve(builder.build())
    assert (result.status, result.objective) == ("optimal", pytest.approx(500 / 1.5))
    assert len(result.report.used_lines) == 2
