"""The widgets that edit one field of a subject."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QMenu, QPushButton, QSizePolicy, QWidgetAction

from ullage.errors import UllageError
from ullage.plant.columns import Column
from ullage.plant.record import Equipment, Model, Named
from ullage.project import editing
from ullage.project.model import Project, TableAddress
from ullage.project.text.grid import GridColumn
from ullage_gui.base.document import Document
from ullage_gui.base.fields.subjects import Subject
from ullage_gui.base.messages import ask_text
from ullage_gui.base.page import caption
from ullage_gui.base.theme import mark_fault

MIXED = "Several values"
_NEW = "new row"


def help_text(column: Column) -> str:
    return f"{column.help} Must be {column.limits}." if column.limits else column.help


def _when_empty(column: Column, room: int) -> str:
    """What an empty field stands for, if its help says so in no more than `room` letters."""
    found = re.search(r"Empty means ([^.]*)\.", column.help)
    return "yyyy-mm-dd" if column.kind == "date" else found[1] if found and len(found[1]) <= room else ""


class Binding(QObject):
    """Ties an editor to a cell of each of a subject's models."""

    fault_changed = Signal(str)

    def __init__(self, document: Document, subject: Subject, cell: GridColumn) -> None:
        super().__init__()
        self.document, self.subject, self.cell = document, subject, cell
        self.column = cell.column

    def models(self) -> Sequence[Model]:
        """Empty once they have been deleted."""
        try:
            return self.subject.models(self.document.project)
        except (KeyError, UllageError):
            return ()

    def values(self) -> list[Any]:
        return [getattr(model, self.column.name) for model in self.models()]

    def texts(self) -> set[str]:
        return {self.cell.text(self.document.cells(), model) for model in self.models()}

    def candidates(self) -> dict[str, str]:
        """The names, by id, of the rows that all the models may refer to."""
        cells, name = self.document.cells(), self.document.project.name
        each = [{row.id: row for row in cells.candidates(self.column, model)} for model in self.models()[:20]]
        return {id: name(id) for id in each[0] if all(id in others for others in each[1:])} if each else {}

    def commit(
        self, new_value: Callable[[Model], Any], first: Callable[[Project], Project] = lambda project: project
    ) -> bool:
        """`first` makes what the new value refers to, in the same step of undo."""
        try:
            if values := [new_value(model) for model in self.models()]:
                changed = self.subject.change(first(self.document.project), self.column.name, values)
                self.fault_changed.emit("")
                self.document.apply(f"Change {self.column.title.lower()}", changed)
        except UllageError as error:
            self.fault_changed.emit(str(error))
            return False
        return True


class TextEditor(QLineEdit):
    """What is typed stays, marked in red, until it can be read. Escape gives it up."""

    def __init__(self, binding: Binding) -> None:
        super().__init__()
        self.binding = binding
        self.editingFinished.connect(self._commit)

    def refresh(self) -> None:
        if self.isModified():
            return
        texts = self.binding.texts()
        text = "" if len(texts) != 1 else texts.pop()
        self.setPlaceholderText(MIXED if texts else _when_empty(self.binding.column, 12))
        if text != self.text():
            self.setText(text)
            self.setCursorPosition(0)

    def _commit(self) -> None:
        if not self.isModified():
            return
        binding, text = self.binding, self.text()
        self.setModified(False)
        done = binding.commit(lambda model: binding.cell.read(binding.document.cells(), model, text))
        self.setModified(not done)
        mark_fault(self, not done)

    def event(self, event: QEvent) -> bool:
        # With nothing half typed, Undo and Redo belong to the project, not to this field's text.
        claim = isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and event
        undoing = claim and any(
            map(claim.matches, (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo))
        )
        return False if undoing and not self.isModified() else super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() != Qt.Key.Key_Escape:
            super().keyPressEvent(event)
            return
        self.setModified(False)
        mark_fault(self, False)
        self.binding.fault_changed.emit("")
        self.refresh()


class FlagEditor(QCheckBox):
    def __init__(self, binding: Binding) -> None:
        super().__init__()
        self.binding = binding
        self.clicked.connect(self._commit)

    def refresh(self) -> None:
        values = set(self.binding.values())
        self.setTristate(len(values) > 1)
        state = Qt.CheckState
        self.setCheckState(
            state.PartiallyChecked
            if len(values) > 1
            else state.Checked
            if True in values
            else state.Unchecked
        )

    def _commit(self) -> None:
        ticked = self.isChecked()
        self.binding.commit(lambda _: ticked)


class Chooser(QComboBox):
    """A list that does not change when the panel is scrolled past it."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(4)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def offer(self, entries: Sequence[tuple[str, Any]]) -> None:
        if list(entries) != [(self.itemText(index), self.itemData(index)) for index in range(self.count())]:
            self.clear()
            for text, value in entries:
                self.addItem(text, value)


class ChoiceEditor(Chooser):
    def __init__(self, binding: Binding) -> None:
        super().__init__()
        self.binding = binding
        self.setPlaceholderText(MIXED)
        self.activated.connect(self._commit)

    def refresh(self) -> None:
        column = self.binding.column
        entries: list[tuple[str, Any]] = [("–", None)] if column.optional else []
        entries += [(choice, choice) for choice in column.choices]
        entries += [(name, id) for id, name in self.binding.candidates().items()]
        if address := self._table_to_add_to():
            entries.append((f"New {self.binding.document.project.table(address).row.noun}…", _NEW))
        self.offer(entries)
        values, offered = set(self.binding.values()), [value for _, value in entries]
        self.setCurrentIndex(offered.index(*values) if len(values) == 1 and values <= set(offered) else -1)

    def _commit(self, index: int) -> None:
        chosen = self.itemData(index)
        if chosen == _NEW:
            self._choose_new()
        else:
            self.binding.commit(lambda _: chosen)
        self.refresh()

    def _table_to_add_to(self) -> TableAddress | None:
        """The table that the field refers to, if a name is enough to make a row of it."""
        document = self.binding.document
        found = document.project.referred_tables(self.binding.column, document.cells().study)
        if len(found) != 1 or found[0].study:
            return None
        row = document.project.table(found[0]).row
        simple = issubclass(row, Named) and not issubclass(row, Equipment) and not row.name_scope
        return found[0] if simple else None

    def _choose_new(self) -> None:
        binding, address = self.binding, self._table_to_add_to()
        assert address is not None
        row = editing.new_row(binding.document.project, address)
        name = ask_text(
            self.window(), f"New {row.noun}", f"Name of the {row.noun}:", getattr(row, "name", "")
        )

        def with_row(project: Project) -> Project:
            added = editing.add_rows(project, address, [row])
            return editing.set_fields(added, {row.id: {"name": (name or "").strip()}})

        if name is not None:
            binding.commit(lambda _: row.id, first=with_row)


class SeveralEditor(QPushButton):
    """Chooses any number of rows from a list that stays open."""

    def __init__(self, binding: Binding) -> None:
        super().__init__()
        self.binding = binding
        self.list = QMenu(self)
        self.list.setStyleSheet("QMenu { menu-scrollable: 1; } QCheckBox { padding: 4px 10px; }")
        self.list.aboutToShow.connect(self._fill)
        self.setMenu(self.list)
        self.setStyleSheet("QPushButton { text-align: left; padding: 3px 18px 3px 5px; }")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def refresh(self) -> None:
        texts = self.binding.texts()
        self.setText(
            caption(texts.pop() or _when_empty(self.binding.column, 24) or "–") if len(texts) == 1 else MIXED
        )

    def _fill(self) -> None:
        self.list.clear()
        for id, label in self.binding.candidates().items():
            box = QCheckBox(caption(label))
            box.setChecked(all(id in value for value in self.binding.values()))
            box.toggled.connect(lambda ticked, id=id: self._tick(id, ticked))
            entry = QWidgetAction(self.list)
            entry.setDefaultWidget(box)
            self.list.addAction(entry)
        if self.list.isEmpty():
            self.list.addAction("Nothing to choose from yet").setEnabled(False)

    def _tick(self, id: str, ticked: bool) -> None:
        name = self.binding.column.name
        self.binding.commit(
            lambda model: (*(each for each in getattr(model, name) if each != id), *([id] if ticked else []))
        )


class KeyAdder(Chooser):
    """Adds an entry to a field that holds a number for each of some rows."""

    added = Signal(str)

    def __init__(self, binding: Binding) -> None:
        super().__init__()
        self.binding = binding
        self.setPlaceholderText("Add…")
        self.activated.connect(self._add)

    def refresh(self) -> None:
        present = {key for value in self.binding.values() for key in value}
        self.offer([(name, id) for id, name in self.binding.candidates().items() if id not in present])
        self.setCurrentIndex(-1)

    def _add(self, index: int) -> None:
        self.added.emit(self.itemData(index))
        self.setCurrentIndex(-1)


Editor = TextEditor | FlagEditor | ChoiceEditor | SeveralEditor | KeyAdder


def editor_for(binding: Binding) -> Editor:
    match binding.column.kind:
        case "flag":
            return FlagEditor(binding)
        case "choice" | "reference":
            return ChoiceEditor(binding)
        case "references":
            return SeveralEditor(binding)
        case "amounts" if binding.cell.key is None:
            return KeyAdder(binding)
    return TextEditor(binding)
