"""The inspector: the selection's fields or, with nothing selected, the study's and the project's."""

from collections.abc import Iterator

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QApplication, QFrame, QScrollArea, QVBoxLayout, QWidget

from ullage.plant.record import Record
from ullage.project.model import STUDIES, TableAddress
from ullage.project.model.references import owners
from ullage_gui.base.document import Document
from ullage_gui.base.fields import subjects
from ullage_gui.base.fields.editors import help_text
from ullage_gui.base.fields.subjects import Subject
from ullage_gui.base.page import Page, plain_label
from ullage_gui.base.theme import theme
from ullage_gui.features.data.listing import owner_columns, study_tables
from ullage_gui.features.inspector.form import Form, Line, field_lines

_ADVANCED = "advanced"


class Inspector(Page):
    follows_results = False

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.form = Form(document, [], [])
        self._advanced = False
        self._wanted: set[tuple[str, str]] = set()
        self._scroll = QScrollArea()
        self._scroll.setWidgetResizable(True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroll.setWidget(self.form)
        self._help = plain_label(faint=True, wrap=True)
        self._help.setContentsMargins(10, 6, 10, 8)
        self._help.hide()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self._scroll, 1)
        column.addWidget(self._help)
        self.setMinimumWidth(310)
        document.selection_changed.connect(self._start_afresh)
        app = QApplication.instance()
        assert isinstance(app, QApplication)
        app.focusChanged.connect(self._explain)

    def sizeHint(self) -> QSize:
        return QSize(310, 400)

    def _start_afresh(self) -> None:
        self._wanted.clear()
        self.invalidate()
        self._scroll.verticalScrollBar().setValue(0)

    def _explain(self, _: QWidget | None, focused: QWidget | None) -> None:
        editor = next((each for each in self.form.editors if each is focused), None)
        self._help.setText(help_text(editor.binding.column) if editor else "")
        self._help.setVisible(editor is not None)

    def refresh(self) -> None:
        edited: list[Subject] = []
        lines = list(self._lines(edited))
        if lines != self.form.lines or self.form.shades is not theme():
            self._rebuild(lines, edited)
        self.form.refresh()

    def _rebuild(self, lines: list[Line], edited: list[Subject]) -> None:
        focused = next((each.binding for each in self.form.editors if each.hasFocus()), None)
        scrolled = self._scroll.verticalScrollBar().value()
        old, self.form = self.form, Form(self.document, lines, edited)
        self.form.link_followed.connect(self._follow)
        self.form.entry_wanted.connect(self._list_entry)
        # The old form may be in the middle of one of its own signals, so it must outlive this call.
        self._scroll.takeWidget()
        old.setParent(self)
        old.deleteLater()
        self._scroll.setWidget(self.form)
        self._scroll.verticalScrollBar().setValue(scrolled)
        for editor in self.form.editors:
            if focused and (editor.binding.subject.key, editor.binding.cell) == (
                focused.subject.key,
                focused.cell,
            ):
                editor.setFocus()

    def _lines(self, edited: list[Subject]) -> Iterator[Line]:
        """The form's lines. The subjects that they edit are added to `edited`."""
        document, project, study = self.document, self.document.project, self.document.study
        kind = study.kind if study else None
        ids = [id for id in document.selection if project.address_of[id] != STUDIES]
        if ids:
            first = project.rows[ids[0]]
            alike = [id for id in ids if type(project.rows[id]) is type(first)]
            many = f"{len(alike)} {project.table(project.address_of[first.id]).title.lower()}"
            yield Line("title", many if len(alike) > 1 else self._title(first))
            if len(alike) < len(ids):
                yield Line("note", f"The rest of the selection ({len(ids) - len(alike)}) is of other kinds.")
            edited.append(subjects.rows_subject(project, alike, kind))
            yield from self._fields(edited[:1], self._owned_tables(first.id) if len(alike) == 1 else iter(()))
            if (unused := subjects.unused_subject(project, alike, kind)).columns:
                edited.append(unused)
                yield Line("title", "Not used by this study")
                yield from field_lines(document, unused, unused.columns, self._wanted)
            return
        if study:
            yield Line("title", "Study")
            edited += [
                subjects.rows_subject(project, [study.id], kind),
                subjects.run_subject(study),
                subjects.options_subject(study),
            ]
            yield from self._fields(edited, iter(()))
        yield Line("title", "Units of measure")
        edited.append(subjects.measures_subject(document.kind))
        yield from field_lines(document, edited[-1], edited[-1].columns, ())
        yield Line("title", "Notes")
        yield Line("notes", "")

    def _title(self, row: Record) -> str:
        """What the palette calls such a row, so that a CDU is not "Unit" here."""
        table, kind = self.document.project.address_of[row.id].name, self.document.kind
        titles = [
            entry.title
            for entry in (kind.palette if kind else ())
            if entry.table == table
            and all(getattr(row, name) == value for name, value in entry.preset if name != "name")
        ]
        return titles[0] if len(titles) == 1 else row.noun.capitalize()

    def _fields(self, edited: list[Subject], links: Iterator[Line]) -> Iterator[Line]:
        """The first subject's usual fields; then, folded away, its advanced ones and all of the others."""
        main = edited[0]
        yield from field_lines(
            self.document, main, [each for each in main.columns if not each.advanced], self._wanted
        )
        yield from links
        folded = [(main, [each for each in main.columns if each.advanced])]
        folded += [
            (subject, [each for each in subject.columns if each.name != "time_limit"])
            for subject in edited[1:]
        ]
        if any(columns for _, columns in folded):
            yield Line("open" if self._advanced else "closed", "Advanced", link=_ADVANCED)
            for subject, columns in folded if self._advanced else ():
                yield from field_lines(self.document, subject, columns, self._wanted)

    def _owned_tables(self, id: str) -> Iterator[Line]:
        project = self.document.project
        for address in study_tables(self.document):
            if address != TableAddress("lines") and owner_columns(project, address, id):
                count = sum(id in owners(row) for row in project.rows_of(address))
                if count or address.name != "pins":
                    yield Line("link", f"{project.table(address).title} ({count})", link=(address, id))

    def _follow(self, link: object) -> None:
        if isinstance(link, tuple):
            self.document.table_requested.emit(*link)
        else:
            self._advanced = not self._advanced
            self.refresh()

    def _list_entry(self, name: str, key: str) -> None:
        self._wanted.add((name, key))
        self.refresh()
        self.form.editor(name, key).setFocus()
