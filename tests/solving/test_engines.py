import subprocess
import sys

import pytest
from ortools.math_opt.python import mathopt

from ullage.solving.budget import Budget
from ullage.solving.engines.linear import LinearProgram
from ullage.solving.engines.math_opt import solve_math


def endless_program(contradictory):
    """Its gain has no limit. The contradiction lies among other columns, where presolve meets it later."""
    program = LinearProgram()
    first, second, third, fourth = (program.column(gain=gain) for gain in (1, 1, 0, 0))
    program.row([(first, 1), (second, -1)], high=1)
    program.row([(third, 1), (fourth, 1)], high=1)
    program.row([(third, 1), (fourth, 2)], low=3 if contradictory else 1)
    return program


@pytest.mark.parametrize("presolve", [True, False])
@pytest.mark.parametrize("contradictory", [True, False])
def test_a_linear_program_tells_unbounded_from_infeasible(contradictory, presolve):
    program = endless_program(contradictory)
    assert program.maximise(Budget(), presolve) is None
    assert program.proven_infeasible == contradictory


@pytest.mark.parametrize("engine", ["glop", "scip", "highs"])
@pytest.mark.parametrize(("contradictory", "status"), [(True, "infeasible"), (False, "unbounded")])
def test_a_model_tells_unbounded_from_infeasible(contradictory, status, engine):
    model = mathopt.Model()
    first, second, *_ = endless_program(contradictory).add_to(model)
    model.maximize(first + second)
    answer = solve_math(model, Budget(), engine=engine)
    assert (answer.status, answer.objective, answer.bound) == (status, None, None)


def test_scip_prints_nothing():
    program = """
from ortools.math_opt.python import mathopt
from ullage.solving.budget import Budget
from ullage.solving.engines.math_opt import solve_math

model = mathopt.Model()
model.maximize(model.add_binary_variable())
print(solve_math(model, Budget()).status)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("optimal\n", "")
