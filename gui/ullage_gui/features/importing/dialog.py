"""The preview of an import. It tries the import after every choice, so Import only keeps what was shown."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from ullage.errors import UllageError
from ullage.project.model import TableAddress
from ullage.tables.catalog import catalog
from ullage.tables.faults import Fault, TableError, grouped, message_for
from ullage.tables.importing import Imported, carry_out
from ullage.tables.importing.body import Body
from ullage.tables.importing.plan import Plan, plan_import
from ullage.tables.matching.headings import matched
from ullage.tables.matching.tables import Choices, Match
from ullage.tables.sheet import Sheet, column_letters
from ullage_gui.base.background import Latest
from ullage_gui.base.document import Document
from ullage_gui.base.theme import icon, theme
from ullage_gui.features.importing.options import ImportOptions, offer
from ullage_gui.features.importing.preview import LEFT_OUT, SheetPreview
from ullage_gui.features.importing.questions import Questions

Reader = Callable[[str], list[Sheet]]
"""Gives the sheets, for an encoding."""

_ADVICE = {
    "decimal": " Say which under Numbers.",
    "dates": " Say which under Dates.",
    "table": " Choose the table above.",
    "sheet": " Leave one of them out.",
    "column": " Choose the field above each column.",
    "unit": " Answer below, or leave the column out.",
}


class ImportDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        document: Document,
        read: Reader,
        source: str,
        shown: TableAddress | None,
        insist: bool,
    ) -> None:
        """A sheet goes into the table that is `shown` if it fits no other; or, if we `insist`, whatever it fits."""
        self._sheets = read("")
        super().__init__(parent)
        self.setWindowTitle(f"Import {source}")
        self.imported: Imported | None = None
        self._project, self._read = document.project, read
        self._choices = Choices(favoured=document.study.id if document.study else "")
        self._plan: Plan | None = None
        self._faults: tuple[Fault, ...] = ()
        self._bodies: list[Body] = []
        self._mode_is_settled = False
        self.trial = Latest(self)
        self.options, self.preview, self.messages = ImportOptions(), SheetPreview(), QListWidget()
        self.questions = Questions()
        self.messages.setWordWrap(True)
        self.messages.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.preview.setFrameShape(self.messages.frameShape())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.import_button = buttons.addButton("Import", QDialogButtonBox.ButtonRole.AcceptRole)
        self.import_button.setDefault(True)
        # Or Cancel would take over Enter while Import is greyed out, and keep it.
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        column = QVBoxLayout(self)
        for widget, stretch in (
            (self.options, 0),
            (self.preview, 6),
            (self.messages, 3),
            (self.questions, 0),
            (buttons, 0),
        ):
            column.addWidget(widget, stretch)
        self.resize(1040, 660)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self._connect()
        self.options.show_field(self.options.encoding, any(sheet.notes for sheet in self._sheets))
        self._begin(shown, insist)

    def _connect(self) -> None:
        options = self.options
        options.changed.connect(self._try)
        self.questions.answered.connect(self._try)
        options.mode.activated.connect(self._settle_mode)
        options.sheet.activated.connect(self._show_sheet)
        options.table.activated.connect(self._choose_table)
        options.header.valueChanged.connect(self._choose_header)
        options.encoding.activated.connect(self._choose_encoding)
        # Queued, since the chooser that sends it is replaced in answer.
        self.preview.field_chosen.connect(self._choose_field, Qt.ConnectionType.QueuedConnection)
        self.messages.itemClicked.connect(self._go_to_fault)
        self.trial.ready.connect(self._show_outcome)

    @property
    def _sheet(self) -> Sheet:
        return self._sheets[self.options.sheet.currentIndex()]

    @property
    def _match(self) -> Match | None:
        return (
            next((each for each in self._plan.matches if each.sheet is self._sheet), None)
            if self._plan
            else None
        )

    def _begin(self, shown: TableAddress | None, insist: bool) -> None:
        offer(self.options.sheet, [(sheet.name, None) for sheet in self._sheets])
        self._replan()
        title = next((each.title for each in catalog(self._project) if each.address == shown), None)
        if title and len(self._sheets) == 1 and (insist or not self._match):
            self._choices = replace(self._choices, tables={self._sheet.name: title})
            self._replan()
        if (match := self._match) and not matched(match.headings):
            # With no headings, the columns are taken to be in the table's own order.
            kind = next(
                (each.kind for each in self._project.studies if each.id == self._choices.favoured), None
            )
            fields = [
                each.title for each in match.targets.all if each.key is None and each.column.concerns(kind)
            ]
            chosen = dict(zip(map(column_letters, range(self._sheet.width)), fields, strict=False))
            self._choices = replace(self._choices, columns={self._sheet.name: chosen})
        elif self._plan and self._plan.matches:
            self.options.sheet.setCurrentIndex(
                min(self._sheets.index(each.sheet) for each in self._plan.matches)
            )
        self._try()

    def _settle_mode(self) -> None:
        self._mode_is_settled = True

    def _choose_table(self) -> None:
        choices, name = self._choices, self._sheet.name
        tables = {**choices.tables, name: self.options.table.currentData()}
        self._choices = replace(choices, tables=tables, columns={**choices.columns, name: {}})
        self._try()

    def _choose_header(self, number: int) -> None:
        headers = {**self._choices.headers, self._sheet.name: number - 1 if number else None}
        self._choices = replace(self._choices, headers=headers)
        self._try()

    def _choose_field(self, column: int, title: str) -> None:
        choices, name = self._choices, self._sheet.name
        others = {
            letter: "" if each == title else each for letter, each in choices.columns.get(name, {}).items()
        }
        self._choices = replace(
            choices, columns={**choices.columns, name: others | {column_letters(column): title}}
        )
        self._try()

    def _choose_encoding(self) -> None:
        try:
            self._sheets = self._read(self.options.encoding.currentData())
        except UllageError as error:
            self._show_outcome(error)
        else:
            self._try()

    def _replan(self) -> UllageError | None:
        options = self.options
        self._choices = replace(
            self._choices,
            update=options.mode.currentData(),
            decimal=options.decimal.currentData(),
            dates=options.dates.currentData(),
            start=options.start_date,
            units=self.questions.answers,
            add_missing=self.questions.add_missing.isChecked(),
        )
        try:
            self._plan = plan_import(self._project, self._sheets, self._choices)
        except UllageError as error:
            self._plan = None
            return error
        return None

    def _try(self) -> None:
        self.imported, self._faults, self._bodies = None, (), []
        self.import_button.setEnabled(False)
        refusal = self._replan()
        self._show_sheet()
        self.messages.clear()
        self._say("timer-sand", theme().faint_ink, "Reading…")
        self.trial.request(partial(_outcome, self._plan, self._sheets, refusal, self._bodies))

    def _show_sheet(self) -> None:
        match, options, plan = self._match, self.options, self._plan
        is_table = plan is not None and (match is not None or self._sheet.name in plan.left_out)
        titles = [(each.title, each.title) for each in plan.entries] if plan and is_table else []
        offer(
            options.table,
            [(LEFT_OUT if is_table else self._sheet.name, ""), *titles],
            match and match.entry.title,
        )
        options.table.setEnabled(is_table)
        options.header.setEnabled(match is not None)
        with QSignalBlocker(options.header):
            options.header.setMaximum(len(self._sheet.rows))
            options.header.setValue(0 if match is None or match.header is None else match.header + 1)
        self.preview.show_sheet(self._sheet, match)
        self._mark_sheet()

    def _mark_sheet(self) -> None:
        for body in self._bodies:
            if body.match.sheet is self._sheet:
                self.preview.show_body(body)
        self.preview.mark([fault for fault in self._faults if fault.sheet == self._sheet.name])

    def _show_outcome(self, outcome: object) -> None:
        options, shades = self.options, theme()
        self._faults = outcome.faults if isinstance(outcome, TableError) else ()
        self.imported = outcome if isinstance(outcome, Imported) else None
        wanted = {fault.option for fault in self._faults}
        if "start" in wanted and options.start.isHidden():
            options.show_field(options.start, True)
            self._try()
            return
        if self.imported and self.imported.looks_like_update and not self._mode_is_settled:
            self._mode_is_settled = True
            options.mode.setCurrentIndex(1)
            self._try()
            return
        self.messages.clear()
        self.import_button.setEnabled(self.imported is not None)
        options.point_at(wanted)
        self._mark_sheet()
        self.questions.ask(self._faults)
        for group in grouped(self._faults):
            self._say("alert-circle", shades.error, message_for(group) + _ADVICE.get(group[0].option, ""))
        if isinstance(outcome, TableError) and outcome.is_cut_short:
            self._say("alert-circle", shades.error, "There may be more faults than these.")
        if self.imported:
            for line in self.imported.summary:
                self._say("check-circle", shades.good, line)
            for note in self.imported.notes:
                self._say("information-outline", shades.warning, note.replace(" (--encoding)", ""))
        elif not self._faults and isinstance(outcome, Exception):
            self._say("alert-circle", shades.error, str(outcome))
            if not isinstance(outcome, UllageError):
                raise outcome

    def _say(self, sign: str, shade: str, text: str) -> None:
        self.messages.addItem(QListWidgetItem(icon(sign, shade), text))

    def _go_to_fault(self, item: QListWidgetItem) -> None:
        for fault, *_ in grouped(self._faults)[self.messages.row(item) :][:1]:
            self.options.sheet.setCurrentIndex([sheet.name for sheet in self._sheets].index(fault.sheet))
            self._show_sheet()
            self.preview.go_to(fault)


def _outcome(
    plan: Plan | None, sheets: list[Sheet], refusal: UllageError | None, bodies: list[Body]
) -> Imported | UllageError | None:
    try:
        return carry_out(plan, sheets, bodies) if plan else refusal
    except UllageError as error:
        return error
