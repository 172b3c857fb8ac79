"""What the colours and marks of a schedule stand for."""

import html
from collections.abc import Sequence

from ullage.solving.result import Result
from ullage_gui.theme import Colours, theme

_MOST = 16


def report_colours(result: Result) -> Colours:
    """Colours that do not depend on the plan, so that they stay put while a run improves it."""
    colours, report = Colours(result.inputs.plant), result.report
    keys = {task.colour for task in (*report.tasks, *report.extra_bars)}
    order = {id: number for number, id in enumerate((*result.inputs.plant.rows, *result.inputs.study.rows))}
    for key in sorted(keys, key=lambda key: (order.get(key, len(order)), key)):
        colours(key)
    return colours


def legend_entries(result: Result) -> dict[str, str]:
    """The name for each colour key that is a material, a product family or a layer of a track."""
    report, plant = result.report, result.inputs.plant
    named = {
        each.colour: each.name for track in report.tracks for each in track.series if each.style == "area"
    }
    used = {key for task in report.tasks for key in (task.colour, *(key for key, _ in task.shares))} | set(
        named
    )
    families = getattr(result.inputs.study, "families", ())
    materials = {row.id: row.name for row in (*plant.materials, *families) if row.id in used}
    return materials | {
        key: name for key, name in named.items() if key not in (*materials, "accent", "neutral")
    }


def legend_entry(shade: str, sign: str, name: str) -> str:
    return f'<span style="color:{shade}">{sign}</span>&nbsp;{html.escape(name).replace(" ", "&nbsp;")}'


def legend_html(result: Result, colours: Colours, more: Sequence[tuple[str, str, str]] = ()) -> str:
    named, report = legend_entries(result), result.report
    entries = (
        [legend_entry(colours(key).name(), "■", name) for key, name in named.items()]
        if len(named) <= _MOST
        else []
    )
    if any(track.limits for track in report.tracks):
        entries.append(legend_entry(theme().error, "╌╌", "Limit"))
    if result.verdict and result.verdict.violations:
        entries.append(legend_entry(theme().error, "✕", "Violation"))
    return "&nbsp;&nbsp; ".join([*entries, *(legend_entry(*each) for each in more)])
