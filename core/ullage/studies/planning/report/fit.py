"""The fitted network's error on the runs that it never saw."""

import math
from collections import defaultdict
from statistics import fmean

from ullage.plant.distillation import RunCut
from ullage.solving.reports.charts import Limit, Plot, Series
from ullage.solving.reports.report import Figure, Heading, Report, ResultTable
from ullage.solving.study import Inputs, Study
from ullage.studies.planning.data import FittedNetwork
from ullage.studies.planning.replay.mixing import predict

_HEADINGS = (
    Heading("cut", "Cut"),
    Heading("output", "Output"),
    Heading("typical_error", "Typical error (RMS)"),
    Heading("largest_error", "Largest error"),
    Heading("range", "Range in these runs"),
    Heading("runs", "Held-out runs"),
)


def fit_report(inputs: Inputs[Study], network: FittedNetwork) -> Report:
    runs: dict[tuple[str | None, str], dict[str | None, RunCut]] = defaultdict(dict)
    for row in inputs.plant.cdu_runs:
        runs[row.crude, row.run][row.cut] = row
    pairs: dict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)
    for crude, label in network.held_out:
        run = runs[crude, label]
        predicted = predict(network, crude, [run[cut.id].end or 0.0 for cut in inputs.plant.cuts[:-1]])
        for (cut, name), value in predicted.items():
            pairs[cut, name].append((run[cut].qualities[name] if name else run[cut].share, value))
    rows = [
        {
            "cut": inputs.name(cut),
            "output": inputs.name(name) if name else "yield",
            "typical_error": _typical(found),
            "largest_error": max(abs(real - fitted) for real, fitted in found),
            "range": max(found)[0] - min(found)[0],
            "runs": len(found),
        }
        for (cut, name), found in pairs.items()
    ]
    yields = {cut: found for (cut, name), found in pairs.items() if not name}
    every = [pair for found in yields.values() for pair in found]
    diagonal = [min(every)[0], max(every)[0]]
    chart = Plot(
        title="Fitted yields on held-out runs",
        unit="",
        series=[
            Series(inputs.name(cut), [x for x, _ in found], [y for _, y in found], "points", cut)
            for cut, found in yields.items()
        ],
        limits=[Limit("Exact", diagonal, diagonal)],
        x_title="Yield in the run",
        x_unit="",
        y_title="Yield by the network",
    )
    return Report(
        figures=[Figure("Yield error on held-out runs", 100 * _typical(every), "% of crude")],
        charts=[chart],
        tables=[ResultTable("fit", "Error of the fit", _HEADINGS, rows)],
    )


def _typical(pairs: list[tuple[float, float]]) -> float:
    return math.sqrt(fmean((real - fitted) ** 2 for real, fitted in pairs))
