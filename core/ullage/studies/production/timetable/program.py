"""A linear program in which some columns are whole numbers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from ortools.math_opt.python import mathopt

from ullage.solving.budget import Budget
from ullage.solving.engines.linear import LinearProgram, Terms
from ullage.solving.engines.math_opt import Solution, solve_math


@dataclass(frozen=True)
class Outcome:
    status: str
    gain: float | None = None
    bound: float | None = None
    values: Sequence[float] = ()


class Program(LinearProgram):
    def __init__(self) -> None:
        super().__init__()
        self.whole: list[int] = []
        self.one = self.column(1.0, 1.0)
        """For constants."""

    def whole_column(self, most: float = 1.0) -> int:
        self.whole.append(self.column(0.0, most))
        return self.whole[-1]

    def earn(self, terms: Terms, price: float) -> None:
        for column, weight in terms if price else ():
            self.add_gain(column, weight * price)

    def solve(
        self,
        budget: Budget,
        *,
        seed: int = 0,
        hint: Mapping[int, float] | None = None,
        nodes: int | None = None,
        on_solution: Callable[[Sequence[float]], object] | None = None,
    ) -> Outcome:
        if not self.whole:
            linear = self.maximise(budget, dual=False)
            if linear is None:
                return Outcome("infeasible" if self.proven_infeasible else "unknown")
            return Outcome("optimal", linear.objective, linear.objective, linear.values)
        model = mathopt.Model()
        columns = self.add_to(model)
        for column in self.whole:
            columns[column].integer = True
        model.objective.is_maximize = True
        for variable, gain in zip(columns, self.gains, strict=True):
            if gain:
                model.objective.set_linear_coefficient(variable, gain)

        def listed(solution: Solution) -> list[float]:
            return [solution[variable] for variable in columns]

        parameters = mathopt.SolveParameters(
            node_limit=nodes, cuts=mathopt.Emphasis.OFF, heuristics=mathopt.Emphasis.LOW
        )
        # Presolve would otherwise remove the counts of batches, which are the best thing to branch on.
        for name in ("presolving/donotaggr", "presolving/donotmultaggr"):
            parameters.gscip.bool_params[name] = True
        answer = solve_math(
            model,
            budget,
            seed=seed,
            gap=1e-9,
            hint=hint and {columns[column]: value for column, value in hint.items()},
            on_solution=on_solution and (lambda solution: on_solution(listed(solution))),
            parameters=parameters,
        )
        return Outcome(
            answer.status, answer.objective, answer.bound, listed(answer.values) if answer.values else ()
        )


def times(terms: Terms, factor: float) -> Terms:
    return [(column, weight * factor) for column, weight in terms]
