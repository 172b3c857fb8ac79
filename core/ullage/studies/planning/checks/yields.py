"""Checks the table, the assays or the runs from which the CDUs' yields come."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping

from ullage.plant.distillation import AssayFraction, RunCut
from ullage.plant.measures import figure
from ullage.plant.problems import Problem
from ullage.studies.planning.drawing import Drawing

FEWEST_RUNS = 10
_MOST_LOSS = 0.05

Stated = list[tuple[str, Mapping[str, float]]]


def check_yields(drawing: Drawing) -> Iterator[Problem]:
    cdu = next((each for each in drawing.cdus if each.planned_as or drawing.plant.cuts), None)
    if cdu is None:
        return
    if not drawing.plant.cuts or not drawing.plant.blends:
        yield Problem(
            f"{cdu.name} needs cuts to make and a blend to run. Add both in their tables.", (cdu.id,)
        )
        return
    crudes = list(dict.fromkeys(crude for each in drawing.crudes.values() for crude in each))
    if drawing.study.yields_from == "table":
        yield from _table(drawing, crudes)
    else:
        yield from _cut_points(drawing)
        yield from (_assays if drawing.study.yields_from == "assays" else _runs)(drawing, crudes)


def stated_qualities(drawing: Drawing) -> Callable[[str, str, str, str], Stated]:
    """A function that gives the id and the qualities of each row that a cut of a crude is made from."""
    plant, cuts = drawing.plant, [cut.id for cut in drawing.plant.cuts]
    blends, assays = {blend.id: blend for blend in plant.blends}, _by_crude(drawing)

    def stated(cdu: str, crude: str, blend: str, cut: str) -> Stated:
        if drawing.study.yields_from == "table":
            rows = (row for row in drawing.yield_table(cdu, crude, blend) if row.cut == cut)
            return [(row.id, row.qualities) for row in rows if row.share > 0]
        if drawing.study.yields_from == "network":
            return [(row.id, row.qualities) for row in plant.cdu_runs if row.cut == cut]
        before = blends[blend].cut_point_range(cuts[cuts.index(cut) - 1]) if cut != cuts[0] else None
        after = blends[blend].cut_point_range(cut) if cut != cuts[-1] else None
        starts = [-math.inf, *(row.end for row in assays[crude])]
        return [
            (row.id, row.qualities)
            for start, row in zip(starts, assays[crude], strict=False)
            if row.share > 0 and (not before or row.end > before[0]) and (not after or start < after[1])
        ]

    return stated


def _by_crude(drawing: Drawing) -> dict[str | None, list[AssayFraction]]:
    assays = defaultdict(list)
    for row in sorted(drawing.plant.assays, key=lambda row: row.end):
        assays[row.crude].append(row)
    return assays


def _unbalanced(what: str, total: float, about: str) -> Iterator[Problem]:
    if abs(total - 1) > _MOST_LOSS:
        yield Problem(
            f"The yields of {what} add up to {figure(total)}, not 1. Check them.", (about,), "warning"
        )


def _table(drawing: Drawing, crudes: list[str]) -> Iterator[Problem]:
    rows, name = drawing.plant.yields, drawing.inputs.name
    counts = Counter((row.unit, row.crude, row.blend, row.cut) for row in rows)
    totals: dict[tuple[str | None, str, str], float] = defaultdict(float)
    for row in rows:
        if not (row.crude and row.blend and row.cut):
            yield Problem(
                "A row of the yields lacks its crude, blend or cut. Fill it in, or delete it.", (row.id,)
            )
            continue
        totals[row.unit, row.crude, row.blend] += row.share
        if counts.pop((row.unit, row.crude, row.blend, row.cut), 1) > 1:
            what = f"{name(row.cut)} of {name(row.crude)} in blend {name(row.blend)}"
            yield Problem(f"The yields list {what} twice. Keep one row.", (row.id,))
    for (cdu, crude, blend), total in totals.items():
        where = f" on {name(cdu)}" if cdu else ""
        yield from _unbalanced(f"{name(crude)} in blend {name(blend)}{where}", total, crude)
    for crude in crudes:
        cdus = [stream.target for stream, held in drawing.crudes.items() if crude in held]
        if not any(drawing.blends_for(crude, cdu) for cdu in cdus):
            message = f"{name(crude)} can reach a CDU but has no yields."
            yield Problem(
                f"{message} Add its rows to the yields, or take the yields from elsewhere.", (crude,)
            )


def _cut_points(drawing: Drawing) -> Iterator[Problem]:
    cuts = drawing.plant.cuts
    for blend in drawing.plant.blends:
        highest = -math.inf
        for cut in cuts[:-1]:
            limits = blend.cut_point_range(cut.id)
            if limits is None:
                yield Problem(f"Blend {blend.name} has no cut point for {cut.name}. Enter one.", (blend.id,))
                continue
            if limits[0] < highest:
                message = f"In blend {blend.name}, {cut.name} may end below a lighter cut."
                yield Problem(
                    f"{message} Keep the ranges apart, and list the cuts lightest first.", (blend.id,)
                )
            highest = limits[1]


def _outside(drawing: Drawing, cut: str, low: float, high: float) -> Iterator[tuple[str, str]]:
    for blend in drawing.plant.blends:
        least, most = blend.cut_point_range(cut) or (low, high)
        if least < low or most > high:
            span = f"{figure(low)} to {drawing.inputs.measures.quantity(high, '{temperature}')}"
            yield blend.id, f"In blend {blend.name}, {drawing.inputs.name(cut)} may end outside the {span}"


def _assays(drawing: Drawing, crudes: list[str]) -> Iterator[Problem]:
    assays, name = _by_crude(drawing), drawing.inputs.name
    for row in assays[None]:
        yield Problem("A row of the assays names no crude. Choose one, or delete the row.", (row.id,))
    for crude in crudes:
        rows = assays[crude]
        if not rows:
            yield Problem(f"{name(crude)} can reach a CDU but has no assay. Add its fractions.", (crude,))
            continue
        if len({row.end for row in rows}) < len(rows):
            yield Problem(
                f"Two fractions of {name(crude)} end at one temperature. Change one.", (rows[0].id,)
            )
        yield from _unbalanced(name(crude), sum(row.share for row in rows), crude)
        for cut in drawing.plant.cuts[:-1]:
            for blend, fault in _outside(drawing, cut.id, rows[0].end, rows[-1].end):
                message = (
                    f"{fault} that the assay of {name(crude)} spans. Narrow the range, or add fractions."
                )
                yield Problem(message, (blend, crude))


def _runs(drawing: Drawing, crudes: list[str]) -> Iterator[Problem]:
    cuts, name = [cut.id for cut in drawing.plant.cuts], drawing.inputs.name
    runs: dict[tuple[str | None, str], list[RunCut]] = defaultdict(list)
    for row in drawing.plant.cdu_runs:
        runs[row.crude, row.run].append(row)
    for (crude, label), rows in runs.items():
        if crude is None:
            yield Problem(
                "A row of the CDU runs names no crude. Choose one, or delete the row.", (rows[0].id,)
            )
        elif Counter(row.cut for row in rows) != Counter(cuts):
            yield Problem(f"Run {label} of {name(crude)} needs exactly one row for each cut.", (rows[0].id,))
        elif open_ended := [row.id for row in rows if row.end is None and row.cut != cuts[-1]]:
            yield Problem(f"Run {label} of {name(crude)} lacks a cut point. Enter it.", tuple(open_ended))
    if len(runs) < FEWEST_RUNS:
        message = f"A network needs at least {FEWEST_RUNS} CDU runs to learn from, and there are {len(runs)}."
        yield Problem(f"{message} Add runs, or take the yields from elsewhere.", (drawing.study.id,))
        return
    for crude in crudes:
        if all(crude != of for of, _ in runs):
            yield Problem(
                f"{name(crude)} can reach a CDU but is in none of the CDU runs. Add some.", (crude,)
            )
    for cut in cuts[:-1]:
        ends = [row.end for row in drawing.plant.cdu_runs if row.cut == cut and row.end is not None]
        for blend, fault in _outside(drawing, cut, min(ends), max(ends)) if ends else ():
            yield Problem(
                f"{fault} of the runs, where the fit is a guess. Narrow the range.", (blend,), "warning"
            )
