"""The result in a line or two, above its charts."""

import html
from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QSizePolicy, QVBoxLayout, QWidget

from ullage.solving.result import Result
from ullage.solving.running.run import COMPILING
from ullage.solving.wording.changes import changed_tasks
from ullage.solving.wording.summary import figure_text, gap_text, headline, objective_text
from ullage_gui.base.document import Document
from ullage_gui.base.page import plain_label, tooltip
from ullage_gui.base.theme import font, icon, theme

_FIGURES_SHOWN = 6


def status_look(result: Result) -> tuple[str, str]:
    """An icon's name and a shade."""
    if result.log.ending == "running":
        return "progress-clock", theme().accent
    if result.status in ("optimal", "feasible") and result.log.ending != "failed":
        return "check-circle", theme().good
    return ("alert", theme().warning) if result.status == "violated" else ("close-circle", theme().error)


def empty_text(document: Document) -> str:
    """What to say where there is no plan to draw."""
    result = document.result
    if result is None and document.kind and not document.project.plant.equipment:
        return f"There is no plant yet. {document.kind.first_steps}"
    if result is None:
        return "There is no plan yet. Press Run (F5) to make one."
    if result.log.ending == "running":
        return f"{result.log.activity or headline(result)}…"
    return "\n\n".join(cause.message for cause in result.log.causes[:6]) or headline(result)


class Summary(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        document.run_progressed.connect(self.refresh)
        self._mark = QLabel()
        self.title = plain_label()
        self.title.setFont(font(16, bold=True))
        self.status = plain_label()
        self.stale = plain_label("Out of date: press F5")
        self.details = QLabel()
        self.details.setTextFormat(Qt.TextFormat.RichText)
        self.details.setWordWrap(True)
        top = QHBoxLayout()
        top.setSpacing(8)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        for widget in (self.title, self._mark, self.status):
            top.addWidget(widget, int(widget is self.status))
        top.addWidget(self.stale)
        column = QVBoxLayout(self)
        column.setContentsMargins(10, 6, 10, 6)
        column.setSpacing(2)
        column.addLayout(top)
        column.addWidget(self.details)

    def refresh(self) -> None:
        document, result = self.document, self.document.result
        self.setVisible(result is not None)
        if result is None:
            return
        name, shade = status_look(result)
        self._mark.setPixmap(icon(name, shade).pixmap(16, 16))
        self.title.setText(f"{result.inputs.study.goal().title} {objective_text(result, result.objective)}")
        self.title.setVisible(result.objective is not None)
        broken = result.verdict.violations if result.verdict else ()
        self.status.setText(broken[0].message if broken and result.by_hand else headline(result))
        if result.log.ending == "running" and result.log.activity == COMPILING and result.plan is not None:
            self.status.setText(f"{COMPILING}…")
        self.status.setToolTip(tooltip(self.status.text()))
        self.stale.setStyleSheet(f"color: {theme().warning}; font-weight: 600;")
        self.stale.setVisible(not document.project.is_current(result))
        measures = result.inputs.measures
        parts = [(each.title, figure_text(measures, each)) for each in result.report.figures[:_FIGURES_SHOWN]]
        if result.bound is not None and result.status != "optimal":
            parts.append(("Bound", f"{objective_text(result, result.bound)} {result.log.bound_note}"))
            parts += [] if result.gap is None else [("Gap", gap_text(result))]
        parts[:0] = _differences(document, result)
        self.details.setText(figures_html(parts))
        self.details.setVisible(bool(parts))


def _differences(document: Document, result: Result) -> list[tuple[str, str]]:
    before = document.project.result_before(result)
    if not result.by_hand or before is None:
        return []
    gain = round((result.objective or 0.0) - (before.objective or 0.0), 6)
    changed = len(changed_tasks(before.tasks, result.tasks))
    return [
        ("Against the solver's plan", "+" * (gain > 0) + objective_text(result, gain)),
        ("Tasks changed", str(changed)),
    ]


def figures_html(figures: Iterable[tuple[str, str]]) -> str:
    """Titles and values in a line that breaks only between figures."""
    return "&nbsp;&nbsp;&nbsp; ".join(
        f'<span style="color:{theme().faint_ink}">{_unbroken(title)}</span>&nbsp;{_unbroken(text)}'
        for title, text in figures
    )


def _unbroken(text: str) -> str:
    return html.escape(text.strip()).replace(" ", "&nbsp;") if len(text) < 60 else html.escape(text)
