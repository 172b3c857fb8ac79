"""Tables and labels that say the period and the batch only where there are several."""

from collections.abc import Iterable
from typing import Any

from ullage.solving.reports.report import Heading, ResultTable
from ullage.solving.study import Inputs
from ullage.studies.planning.data import PlanningStudy
from ullage.studies.planning.replay import PlanVerdict


class Tabulator:
    def __init__(self, inputs: Inputs[PlanningStudy], verdict: PlanVerdict) -> None:
        self._periods, self._several = verdict.periods, inputs.study.periods > 1
        self._batches = verdict.periods.count(0)
        self.trace = 1e-12 * max(verdict.totals.values(), default=0.0)
        """An amount up to this is rounding."""

    def table(
        self,
        name: str,
        title: str,
        columns: tuple[Heading, ...],
        rows: Iterable[tuple[Any, ...]],
        by_batch: bool = True,
    ) -> ResultTable:
        """Each row starts with its stage."""
        when = headings(period="Period") if self._several else ()
        when += headings(batch="Batch") if by_batch and self._batches > 1 else ()
        filled = []
        for stage, *values in sorted(rows, key=lambda row: row[0]):
            moment = {
                "period": self._periods[stage] + 1,
                "batch": stage + 1 if stage < self._batches else None,
            }
            cells = {heading.key: value for heading, value in zip(columns, values, strict=True)}
            filled.append({heading.key: moment[heading.key] for heading in when} | cells)
        return ResultTable(name, title, (*when, *columns), filled)

    def label(self, text: str, stage: int, by_batch: bool = True) -> str:
        if by_batch and stage < self._batches > 1:
            return f"{text}, batch {stage + 1}"
        return f"{text}, period {self._periods[stage] + 1}" if self._several else text


def headings(**titles: str) -> tuple[Heading, ...]:
    return tuple(Heading(key, title) for key, title in titles.items())
