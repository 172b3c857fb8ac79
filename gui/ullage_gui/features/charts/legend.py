"""What the colours and marks of a schedule stand for."""

import html
from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QLabel

from ullage.solving.result import Result
from ullage_gui.base.theme import Colours, theme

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
    """The name for each colour in use: of a material, of something that the report names, or of a track's layer."""
    report = result.report
    layers = {
        each.colour: each.name for track in report.tracks for each in track.series if each.style == "area"
    }
    used = {key for task in report.tasks for key in (task.colour, *(key for key, _ in task.shares))}
    names = {row.id: row.name for row in result.inputs.plant.materials} | dict(report.colour_names)
    named = {key: name for key, name in names.items() if key in used or key in layers}
    return named | {key: name for key, name in layers.items() if key not in (*named, "accent", "neutral")}


def legend_entry(shade: str, sign: str, name: str) -> str:
    return f'<span style="color:{shade}">{sign}</span>&nbsp;{html.escape(name).replace(" ", "&nbsp;")}'


def legend_html(
    result: Result, colours: Colours, more: Sequence[tuple[str, str, str]] = (), whole: bool = False
) -> str:
    """Unless it is to be `whole`, a long list of colours is cut short, to leave room for the chart."""
    named, report, shades = list(legend_entries(result).items()), result.report, theme()
    listed = named if whole else named[:_MOST]
    entries = [legend_entry(colours(key).name(), "■", name) for key, name in listed]
    if len(listed) < len(named):
        entries.append(f"and&nbsp;{len(named) - len(listed)}&nbsp;more")
    hatched = {bar.label for bar in report.extra_bars if bar.style == "hatched"}
    signs = (
        (len(hatched) == 1, (shades.faint_ink, "▨", min(hatched, default=""))),
        (report.flags and report.flags_mean, (shades.faint_ink, "▼", report.flags_mean)),
        (any(track.limits for track in report.tracks), (shades.error, "╌╌", "Limit")),
        (result.verdict and result.verdict.violations, (shades.error, "✕", "Violation")),
    )
    entries += [legend_entry(*sign) for present, sign in signs if present]
    return "&nbsp;&nbsp; ".join([*entries, *(legend_entry(*each) for each in more)])


class Legend(QLabel):
    """The short legend. Its tooltip is the whole one."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setWordWrap(True)
        self._whole: Callable[[], str] = str

    def show_for(self, result: Result, colours: Colours, more: Sequence[tuple[str, str, str]]) -> None:
        self.setText(legend_html(result, colours, more))
        self._whole = partial(legend_html, result, colours, more, whole=True)

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ToolTip:
            whole = self._whole()
            self.setToolTip("" if whole == self.text() else whole)
        return super().event(event)
