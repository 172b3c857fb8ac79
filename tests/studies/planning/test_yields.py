import pytest

import ullage
from planning_cases import assayed, table
from synthetic.refinery import planning_fitted
from ullage.studies.planning.problem.fitting import fit_network
from ullage.studies.planning.report import preview


@pytest.mark.parametrize("method", ["auto", "global"])
def test_the_cut_point_rises_until_the_specification_binds(method):
    result = ullage.solve(assayed(), method=method, threads=1)
    assert result.status == "optimal"
    assert table(result, "cut_points")[0]["temperature"] == pytest.approx(150)
    assert result.objective == pytest.approx(40 * 10 + 60 * 4 - 500)


def test_a_cut_point_at_its_limit_has_a_marginal_value():
    result = ullage.solve(assayed(light_limit=3), threads=1)
    worth = {row["limit"]: row["value"] for row in table(result, "marginal_values")}
    assert worth["Run: max light cut point"] == pytest.approx(100 * 0.004 * (10 - 4))


def test_the_network_fits_held_out_runs_and_its_bound_says_what_it_rests_on():
    project = planning_fitted(runs=12)
    result = ullage.solve(project, threads=1, time_limit=300)
    exact = ullage.solve(project, threads=1, time_limit=300, options={"yields_from": "assays"})
    assert (result.status, exact.status) == ("feasible", "optimal")
    assert result.objective == pytest.approx(exact.objective, rel=0.05)
    assert "fitted network" in result.log.bound_note
    assert result.bound >= result.objective
    assert result.log.proven_bound is None

    errors = [row for row in table(result, "fit") if row["output"] == "yield"]
    assert {row["runs"] for row in errors} == {7}
    assert all(0 < row["typical_error"] < 0.01 for row in errors)
    assert list(preview(project.inputs(project.studies[0])).tables[0].rows) == table(result, "fit")


def test_held_out_runs_play_no_part_in_the_fit():
    plant = planning_fitted(runs=5).plant
    network = fit_network(plant, 3)
    spoilt = [
        row.but(share=1.0) if (row.crude, row.run) in network.held_out else row for row in plant.cdu_runs
    ]
    assert network.held_out
    assert fit_network(plant.but(cdu_runs=spoilt), 3) == network
