"""Random plants with every rule: the search against the replay and the bounds, and the files against both."""

from random import Random

import numpy as np
import pytest

import relations
import ullage
from studies.planning.whole_plants import random_complex
from ullage.solving.budget import Budget
from ullage.solving.engines.sparse import solve_sparse
from ullage.studies.planning.problem import build
from ullage.studies.planning.proof.bounding import solve_exactly, solve_relaxed
from ullage.studies.planning.proof.formulation import Formulation
from ullage.studies.planning.replay import replay
from ullage.studies.planning.search.linearised import Linearised
from ullage.studies.planning.search.multistart import Search
from ullage.studies.planning.search.plans import to_plan


def searched(project, starts=2):
    network = build(project.inputs(project.studies[0]))
    search = Search(network, Budget(), 0)
    search.begin()
    search.explore(starts)
    return network, search.best


@pytest.mark.parametrize("seed", range(24))
def test_a_sound_point_replays_to_its_profit_and_is_in_the_exact_model(seed):
    project = random_complex(seed)
    assert not any(each.blocks for each in ullage.check(project))
    network, point = searched(project)
    verdict = replay(project.inputs(project.studies[0]), to_plan(network, point))
    assert verdict.violations == ()
    assert verdict.objective == pytest.approx(point.profit * network.money_scale, abs=1e-5)

    formulation = Formulation(network, Budget())
    formulation.model.maximize(formulation.profit)
    assert solve_relaxed(formulation.model, Budget()).objective >= point.profit - 1e-6
    formulation.make_exact()
    for variable, amount in zip(formulation.amounts, point.amounts, strict=True):
        variable.lower_bound, variable.upper_bound = max(amount - 1e-5, 0), amount + 1e-5
    assert solve_exactly(formulation, Budget(2), 0).bound >= point.profit - 1e-5


@pytest.mark.parametrize("seed", range(12))
def test_the_linear_program_is_right_to_first_order(seed):
    """So a step a tenth as long breaks the rules a hundredth as much."""
    network, point = searched(random_complex(seed, switches=False), starts=1)
    linearised, breaches = Linearised(network), []
    direction = np.random.default_rng(seed).normal(size=len(point.amounts)) * (point.amounts > 1e-2)
    for radius in (1e-3, 1e-4):
        program = linearised.program(point, radius, 1e4)
        program.gain[: len(direction)] = direction
        program.high[: len(direction)][point.amounts < 1e-2] = point.amounts[point.amounts < 1e-2]
        breaches.append(linearised.advance(point, solve_sparse(program, Budget()).values).breach)
    assert breaches[1] <= breaches[0] / 50 + 1e-8


@pytest.mark.parametrize("seed", range(4))
def test_a_manifold_in_a_line_and_new_names_change_nothing(seed):
    project, draw = random_complex(seed + 16, switches=False), Random(seed)
    network, point = searched(project)
    plan = to_plan(network, point)
    before = replay(project.inputs(project.studies[0]), plan)
    for edit in (relations.with_a_manifold_in_a_line, relations.renamed_and_reordered):
        project = edit(project, draw)
        after = replay(project.inputs(project.studies[0]), plan)
        assert (after.objective, after.violations) == (pytest.approx(before.objective), ())


@pytest.mark.parametrize("source", ["example:planning-fuels", "example:williams-refinery", 3, 10])
def test_a_project_and_its_workbook_come_back_whole(source, tmp_path):
    project = ullage.load(source) if isinstance(source, str) else random_complex(source, switches=True)
    result = ullage.solve(project, method="local", threads=1, options={"iterations": 1})
    ullage.save(project.with_result(result), tmp_path / "plan.ullage")
    opened = ullage.load(tmp_path / "plan.ullage")
    assert opened.latest_result().to_json()["tables"] == result.to_json()["tables"]
    ullage.export_workbook(opened, tmp_path / "plan.xlsx")
    imported = ullage.import_tables(ullage.Project(), tmp_path / "plan.xlsx").project
    assert (imported.plant, imported.studies) == (project.plant, project.studies)
