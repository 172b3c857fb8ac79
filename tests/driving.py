"""Drives the real window as a user does: with mouse and key events only."""

import threading
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QColor, QImage, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QFileDialog,
    QInputDialog,
    QLineEdit,
    QMessageBox,
    QToolButton,
)

from ullage_gui.base.fields.editors import ChoiceEditor, FlagEditor, SeveralEditor
from ullage_gui.features.flowsheet.symbols import PORT

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
CTRL = Qt.KeyboardModifier.ControlModifier
Key = Qt.Key


def pixels(widget):
    """The widget as it is painted: an array of rows of (red, green, blue)."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    return (
        np.frombuffer(image.constBits(), np.uint8)
        .reshape(image.height(), image.width(), 4)[..., :3]
        .astype(int)
    )


def count_pixels(widget, colour, tolerance=12):
    colour = QColor(colour)
    return int((abs(pixels(widget) - colour.getRgb()[:3]).max(axis=2) <= tolerance).sum())


def sleep_for_ever(_):
    """A job for the solver's process, which can import this module but not a test's."""
    threading.Event().wait()


class Driver:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.document = qtbot, window, window.document

    @property
    def project(self):
        return self.document.project

    @property
    def view(self):
        return self.window.workspace.flowsheet.view

    def row(self, name):
        return next(row for row in self.project.rows.values() if getattr(row, "name", None) == name)

    def settle(self):
        QApplication.processEvents()
        QApplication.processEvents()

    def click(self, widget, at=None, modifiers=PLAIN):
        QTest.mouseClick(widget, LEFT, modifiers, widget.rect().center() if at is None else at)
        self.settle()

    def drag(self, widget, start, end, button=LEFT):
        QTest.mousePress(widget, button, PLAIN, start)
        QTest.mouseMove(widget, (start + end) / 2)
        QTest.mouseMove(widget, end)
        QTest.mouseRelease(widget, button, PLAIN, end)
        self.settle()

    def press(self, keys):
        """A shortcut such as "Ctrl+Z", sent to whatever has the focus."""
        self.window.activateWindow()
        self.settle()
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))
        self.settle()

    def type_into(self, editor, text):
        editor.setFocus()
        QTest.keyClick(editor, Key.Key_A, CTRL)
        QTest.keyClick(editor, Key.Key_Backspace)
        for letter in str(text):
            QTest.sendKeyEvent(QTest.KeyAction.Click, editor, Key.Key_unknown, letter, PLAIN)
        QTest.keyClick(editor, Key.Key_Return)
        self.settle()

    def choose(self, box, text):
        index = box.findText(text)
        assert index >= 0, f"{text} is not offered"
        self.click(box)
        box.view().setCurrentIndex(box.model().index(index, 0))
        QTest.keyClick(box.view(), Key.Key_Return)
        self.settle()

    def menu(self, name):
        action = self.window.menus.actions[name]
        assert action.isEnabled(), f"{name} is greyed out"
        action.trigger()
        self.settle()

    def answer(self, *replies):
        """Reply to the next dialogs in turn: with a button, or a file's path. Returns the texts that they show."""
        texts, waiting = [], list(replies)
        timer = QTimer(self.window, interval=10)

        def reply():
            dialog = QApplication.activeModalWidget()
            if dialog is None:
                return
            wanted = waiting.pop(0)
            if not waiting:
                timer.stop()
            if isinstance(dialog, QFileDialog) and isinstance(wanted, Path):
                dialog.findChild(QLineEdit, "fileNameEdit").setText(str(wanted))
                QTest.keyClick(dialog, Key.Key_Return)
            elif isinstance(dialog, QInputDialog):
                dialog.setTextValue(wanted)
                QTest.keyClick(dialog, Key.Key_Return)
            elif isinstance(dialog, QMessageBox) and not isinstance(wanted, Path) and dialog.button(wanted):
                texts.append(dialog.text())
                QTest.mouseClick(dialog.button(wanted), LEFT)
            else:
                dialog.reject()

        timer.timeout.connect(reply)
        timer.start()
        return texts

    def new_project(self, kind):
        self.press("Ctrl+N")
        self.click(self.window.study_gallery.cards[kind])

    def open(self, source):
        assert self.window.files.open(str(source))
        self.settle()

    def tab(self, title):
        workspace = self.window.workspace
        self.click(workspace.tabBar(), workspace.tabBar().tabRect(workspace.titles.index(title)).center())
        return workspace.current_page()

    def at(self, name, dx=0.0):
        """Where a piece of equipment is on the canvas."""
        return self.view.mapFromScene(self.view.drawing.nodes[self.row(name).id].pos() + QPointF(dx, 0))

    def drop(self, title, x, y, name=None):
        """Drag from the palette to a pixel of the canvas, which is about 900 by 540, and perhaps rename."""
        button = next(
            each for each in self.tab("Flowsheet").equipment_palette.buttons if each.text() == title
        )
        self.drag(
            button,
            button.rect().center(),
            button.mapFromGlobal(self.view.viewport().mapToGlobal(QPoint(x, y))),
        )
        if name:
            self.press("F2")
            self.type_into(QApplication.focusWidget(), name)

    def connect(self, source, target):
        self.tab("Flowsheet")
        self.drag(self.view.viewport(), self.at(source, PORT), self.at(target, -PORT))

    def draw(self, equipment, lines):
        """`equipment` gives the palette's title and a pixel for each name."""
        for name, (title, x, y) in equipment.items():
            self.drop(title, x, y, name)
        for source, target in lines:
            self.connect(source, target)

    def select(self, *names):
        """Click on equipment. With no name, the inspector shows the study."""
        self.tab("Flowsheet")
        self.click(self.view.viewport(), QPoint(2, 2))
        for name in names:
            self.click(self.view.viewport(), self.at(name), CTRL)

    def fill(self, **fields):
        """Set fields in the inspector. A dictionary is given by name, as is a list of rows."""
        for name, value in fields.items():
            for key, each in value.items() if isinstance(value, dict) else [(None, value)]:
                self._set(self._editor(name, key), each)

    def _editor(self, name, key):
        inspector = self.window.inspector
        if not any(each.binding.column.name == name for each in inspector.form.editors):
            self.click(
                next(each for each in inspector.form.findChildren(QToolButton) if each.text() == "Advanced")
            )
        if key is None:
            return inspector.form.editor(name)
        binding = next(each.binding for each in inspector.form.editors if each.binding.column.name == name)
        id = next(id for id, each in binding.candidates().items() if each == key)
        if not any(
            (each.binding.column.name, each.binding.cell.key) == (name, id) for each in inspector.form.editors
        ):
            self.choose(inspector.form.editor(name), key)
        return inspector.form.editor(name, id)

    def _set(self, editor, value):
        if isinstance(editor, ChoiceEditor):
            self.choose(editor, value)
        elif isinstance(editor, FlagEditor):
            if editor.isChecked() != value:
                self.click(editor, QPoint(6, editor.height() // 2))
        elif isinstance(editor, SeveralEditor):
            editor.list.popup(editor.mapToGlobal(QPoint()))
            for box in (action.defaultWidget() for action in editor.list.actions()):
                if box.isChecked() != (box.text() in value):
                    QTest.keyClick(box, Key.Key_Space)
            editor.list.close()
        else:
            self.type_into(editor, value)

    def table(self, name):
        page = self.tab("Data")
        title = next(self.project.table(each).title for each in self.project.addresses if each.name == name)
        item = page.listing.findItems(f"{title}  (", Qt.MatchFlag.MatchStartsWith)[0]
        page.listing.scrollToItem(item)
        self.click(page.listing.viewport(), page.listing.visualItemRect(item).center())
        return page

    def add_row(self, table, cells):
        """Add a row to a table, and type into the columns with the given titles."""
        page = self.table(table)
        self.click(page.add_button)
        for title, text in cells.items():
            self.type_cell(len(page.model.rows) - 1, title, text)

    def type_cell(self, row, title, text):
        page = self.window.workspace.current_page()
        index = page.model.index(row, [cell.title for cell in page.model.columns].index(title))
        page.grid.scrollTo(index)
        self.click(page.grid.viewport(), page.grid.visualRect(index).center())
        self.press("F2")
        editor = QApplication.focusWidget()
        if isinstance(editor, QComboBox):
            self.choose(editor, text)
            self.press("Return")
        else:
            self.type_into(editor, text)

    def problems(self):
        self.qtbot.waitUntil(lambda: not self.window.problems.checker.busy, timeout=60_000)
        return [problem.message for problem in self.window.problems.problems]

    def run(self, until=None):
        """Press F5 and wait for the end, or press Stop once `until(result)` holds."""
        runs = self.window.runs
        self.press("F5")
        if until:
            self.qtbot.waitUntil(
                lambda: not runs.running or bool(runs.document.live and until(runs.document.live)),
                timeout=400_000,
            )
            self.press("Shift+F5")
        self.qtbot.waitUntil(lambda: not runs.running, timeout=400_000)
        self.settle()
        return self.document.result
