"""The interval model on CP-SAT: the method `cp` without its start from the dispatching rules."""

from ullage.studies.batch.findings import Findings

from ullage.solving.run import Run
from ullage.solving.study import Options
from ullage.studies.batch.cp import search
from ullage.studies.batch.cp_model import ShopModel
from ullage.studies.batch.problem import BatchProblem


def solve(problem: BatchProblem, options: Options, run: Run) -> None:
    findings = Findings(problem, run)
    search(ShopModel(findings.shop, run), findings, run, run.seed, run.threads)
