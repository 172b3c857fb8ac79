"""Pastes cells into a table. All that is wrong is said at once, and what is missing can be added."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QWidget

from ullage.errors import UllageError
from ullage.tables.faults import Fault, Question, TableError, grouped, missing_text, rows_text
from ullage.tables.importing.pasting import Pasted
from ullage_gui.base.document import Document

_MOST_LINES = 12
_ADVICE = {
    "decimal": " Write it without a mark for thousands, or use File > Import from Clipboard.",
    "dates": " Write it as 2027-03-01, or use File > Import from Clipboard.",
    "start": " Give it one among the project's units.",
}


def paste(
    parent: QWidget, document: Document, attempt: Callable[[bool], Pasted], titles: Sequence[str]
) -> None:
    """`attempt` is told whether to add what is missing. `titles` are those of the grid's columns."""
    try:
        try:
            pasted = attempt(False)
        except TableError as error:
            if not _wants_missing_added(parent, document, error, titles):
                return
            pasted = attempt(True)
    except TableError as error:
        _wants_missing_added(parent, document, error, titles)
    except UllageError as error:
        document.refused.emit(str(error))
    else:
        document.apply("Paste", pasted.project)
        if pasted.notes:
            document.refused.emit(" ".join(pasted.notes[:4]))


def _line(group: Sequence[Fault], titles: Sequence[str]) -> str:
    first, rows = group[0], [each.row for each in group if each.row is not None]
    title = "" if first.column is None or titles[first.column] in first.cause else titles[first.column]
    place = ", ".join(filter(None, [rows_text(rows).capitalize() if rows else "", title]))
    is_choice = isinstance(first.about, Question) and len(first.about.answers) > 1
    advice = " Write the one that you mean." if is_choice else _ADVICE.get(first.option, "")
    return f"{place}{': ' * bool(place)}{first.cause}{advice}"


def _wants_missing_added(
    parent: QWidget, document: Document, error: TableError, titles: Sequence[str]
) -> bool:
    """Tell the user the faults. The offer stands only if it would settle them all."""
    lines = [_line(group, titles) for group in grouped(error.faults)]
    if len(lines) == 1 and not error.missing:
        document.refused.emit(lines[0])
        return False
    box = QMessageBox(QMessageBox.Icon.Warning, "Paste", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    shown = lines[:_MOST_LINES]
    if lines[_MOST_LINES:]:
        shown.append(f"The details list all {len(lines):,}.")
        box.setDetailedText("\n".join(lines))
    if len(error.missing) == len(error.faults):
        box.setIcon(QMessageBox.Icon.Question)
        box.setText("\n".join([f"Add {missing_text(error.missing)}?", "", *shown]))
        box.setStandardButtons(QMessageBox.StandardButton.Yes | QMessageBox.StandardButton.Cancel)
        box.button(QMessageBox.StandardButton.Yes).setText("Add and Paste")
    else:
        later = ["", f"Once the rest is mended, Ullage can add {missing_text(error.missing)}."]
        box.setText("\n".join(["Nothing was pasted.", "", *shown, *later * bool(error.missing)]))
        box.setStandardButtons(QMessageBox.StandardButton.Ok)
    answer = box.exec()
    box.deleteLater()
    return answer == QMessageBox.StandardButton.Yes
