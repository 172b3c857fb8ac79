"""A form of labelled editors."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QSpacerItem, QToolButton, QWidget

from ullage.plant.columns import Column
from ullage.plant.record import Named
from ullage.project.text.grid import GridColumn, key_column, whole_column
from ullage.solving.phrases import listed
from ullage.solving.study import Study
from ullage_gui.base.document import Document
from ullage_gui.base.fields.editors import Binding, Editor, KeyAdder, editor_for, help_text
from ullage_gui.base.fields.subjects import Subject
from ullage_gui.base.page import caption, plain_label, tooltip
from ullage_gui.base.theme import font, icon, theme
from ullage_gui.features.inspector.notes import NotesEditor

_LIST_ALL_UP_TO = 5
"""With more candidates than this, a dictionary lists only its entries and offers to add others."""


@dataclass(frozen=True)
class Line:
    """A line of the form: a heading, a field, a link to a table, a gap, or the notes."""

    style: str
    text: str
    cell: GridColumn | None = None
    subject_key: object = None
    link: object = None


def field_lines(
    document: Document, subject: Subject, columns: Sequence[Column], wanted: Collection[tuple[str, str]]
) -> Iterator[Line]:
    """`wanted` holds (field, key) pairs to list even though they have no number yet."""
    project = document.project
    first = subject.models(project)[0]
    overridden = first.overridden(project.plant) if isinstance(first, Study) else {}
    for column in columns:
        whole = whole_column(project, column)
        if column.kind != "amounts":
            yield Line("field", column.title, whole, subject.key)
            if ids := overridden.get(column.name):
                yield Line("note", f"Overridden by {listed(map(project.name, ids), most=3)}.")
            continue
        binding = Binding(document, subject, whole)
        candidates, present = binding.candidates(), {key for value in binding.values() for key in value}
        usual = set(candidates) if len(candidates) <= _LIST_ALL_UP_TO else set()
        # A tank that is kept for one material is hardly going to hold the others.
        for other in columns:
            if other.kind == "reference" and other.refers == column.refers:
                kept_for = {getattr(model, other.name) for model in binding.models()} - {None}
                usual = kept_for or usual
        shown = [
            row
            for id in candidates
            if (id in usual or id in present or (column.name, id) in wanted)
            and isinstance(row := project.rows[id], Named)
        ]
        yield Line("group", column.title)
        yield from (Line("entry", row.name, key_column(project, column, row), subject.key) for row in shown)
        if len(shown) < len(candidates):
            yield Line("entry", "", GridColumn(column, column.title, ""), subject.key)
        elif not candidates:
            address = project.referred_tables(column, document.cells().study)[0]
            yield Line("link", f"Add {project.table(address).title.lower()}…", link=(address, None))
        yield Line("gap", "")


class Form(QWidget):
    link_followed = Signal(object)
    entry_wanted = Signal(str, str)

    def __init__(self, document: Document, lines: Sequence[Line], subjects: Sequence[Subject]) -> None:
        super().__init__()
        self.lines, self.shades = list(lines), theme()
        self.editors: list[Editor] = []
        self.notes: NotesEditor | None = None
        self._links: dict[QToolButton, object] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(10, 4, 10, 8)
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(1, 1)
        self._grid.setColumnMinimumWidth(0, 122)
        self._grid.setColumnMinimumWidth(1, 64)
        by_key: dict[object, Subject] = {subject.key: subject for subject in subjects}
        for line in lines:
            if line.cell is not None:
                self._add_field(line, Binding(document, by_key[line.subject_key], line.cell))
            elif line.link is not None:
                self._add_link(line)
            elif line.style == "gap":
                self._grid.addItem(QSpacerItem(0, 6), self._grid.rowCount(), 0)
            elif line.style == "notes":
                self.notes = NotesEditor(document)
                self._grid.addWidget(self.notes, self._grid.rowCount(), 0, 1, 3)
            else:
                self._add_heading(line)
        self._grid.setRowStretch(self._grid.rowCount(), 1)

    def refresh(self) -> None:
        for editor in self.editors:
            editor.refresh()
        if self.notes:
            self.notes.refresh()

    def editor(self, name: str, key: str | None = None) -> Editor:
        return next(
            each for each in self.editors if (each.binding.column.name, each.binding.cell.key) == (name, key)
        )

    def _add_heading(self, line: Line) -> None:
        label = plain_label(line.text, faint=line.style == "note", wrap=True)
        if line.style != "note":
            label.setFont(font(14 if line.style == "title" else 12, bold=True))
            label.setContentsMargins(0, 10 if line.style == "title" else 2, 0, 0)
        self._grid.addWidget(label, self._grid.rowCount(), 0, 1, 3)

    def _add_link(self, line: Line) -> None:
        button = QToolButton()
        button.setText(caption(line.text))
        button.setIcon(icon({"closed": "chevron-right", "open": "chevron-down"}.get(line.style, "table")))
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        button.setAutoRaise(True)
        button.clicked.connect(self._follow)
        self._links[button] = line.link
        self._grid.addWidget(button, self._grid.rowCount(), 0, 1, 3, Qt.AlignmentFlag.AlignLeft)

    def _follow(self) -> None:
        button = self.sender()
        assert isinstance(button, QToolButton)
        self.link_followed.emit(self._links[button])

    def _add_field(self, line: Line, binding: Binding) -> None:
        row, editor = self._grid.rowCount(), editor_for(binding)
        binding.setParent(editor)
        label = plain_label(line.text, wrap=True)
        label.setFixedWidth(122)
        label.setIndent(10 if line.style == "entry" else 0)
        editor.setAccessibleName(line.text or binding.column.title)
        for widget in (label, editor):
            widget.setToolTip(tooltip(help_text(binding.column)))
        self._grid.addWidget(label, row, 0)
        self._grid.addWidget(editor, row, 1, 1, 1 if binding.cell.unit else 2)
        if binding.cell.unit:
            unit = plain_label(binding.cell.unit, faint=True)
            unit.setFont(font(11))
            unit.setMaximumWidth(84)
            self._grid.addWidget(unit, row, 2)
        fault = _FaultLabel(self)
        binding.fault_changed.connect(fault.say)
        self._grid.addWidget(fault, row + 1, 0, 1, 3)
        if isinstance(editor, KeyAdder):
            editor.added.connect(self._want_entry)
        self.editors.append(editor)

    def _want_entry(self, key: str) -> None:
        adder = self.sender()
        assert isinstance(adder, KeyAdder)
        self.entry_wanted.emit(adder.binding.column.name, key)


class _FaultLabel(QLabel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("fault")
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.hide()

    def say(self, fault: str) -> None:
        self.setStyleSheet(f"color: {theme().error};" if fault else "")
        self.setText(fault)
        self.setVisible(bool(fault))
