"""Importing through the preview, and pasting from a spreadsheet."""

import pytest
from PySide6.QtCore import QDate, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from table_cases import FOLDER, example, held, named
from ullage.tables.exporting import whole_workbook, write_tables
from ullage_gui.features.importing.dialog import ImportDialog


class Preview:
    """Starts a command, and hands its import dialog to a function before closing it."""

    def __init__(self, user):
        self.user, self.dialog = user, None

    def __call__(self, keys, act, path=None):
        failures = []

        def reply():
            shown = QApplication.activeModalWidget()
            if isinstance(shown, QFileDialog):
                shown.findChild(QLineEdit, "fileNameEdit").setText(str(path))
                shown.accept()
            elif shown is not None:
                timer.stop()
                self.dialog = shown
                try:
                    assert isinstance(shown, ImportDialog)
                    act()
                except BaseException as failure:
                    failures.append(failure)
                if shown.isVisible():
                    shown.reject()

        timer = QTimer(interval=10, timeout=reply)
        timer.start()
        self.user.press(keys)
        assert not timer.isActive(), "no preview was shown"
        if failures:
            raise failures[0]

    @property
    def said(self):
        self.user.settle()
        self.user.qtbot.waitUntil(lambda: not self.dialog.trial.busy, timeout=60_000)
        messages = self.dialog.messages
        return "\n".join(messages.item(row).text() for row in range(messages.count()))

    def finish(self):
        assert self.said
        assert self.dialog.import_button.isEnabled(), self.said
        QTest.keyClick(self.dialog, Qt.Key.Key_Return)
        assert self.dialog.result() == ImportDialog.DialogCode.Accepted


@pytest.fixture
def preview(user):
    return Preview(user)


def test_the_mornings_levels_are_pasted_in_one_undo_step(user, preview):
    user.open("example:crude-1")
    before = user.project
    user.table("tanks").grid.setFocus()
    QApplication.clipboard().setText("Tank\tLevel\r\nStorage 1\t1,250\r\ncharging 2\t80\r\n")

    def act():
        assert "row 2, column B" in preview.said
        assert not preview.dialog.import_button.isEnabled()
        user.choose(preview.dialog.options.decimal, "1.234,5 (decimal comma)")
        assert "Tanks: 4 rows (2 changed)" in preview.said
        assert preview.dialog.options.mode.currentText() == "Update matching rows only"
        preview.finish()

    preview("Ctrl+V", act)
    assert (held(user.project, "Storage 1"), held(user.project, "Charging 2")) == ({"A": 1.25}, {"D": 80})
    user.press("Ctrl+Z")
    assert user.project == before


def test_columns_and_headings_are_corrected_in_the_preview(user, preview, tmp_path):
    user.open("example:crude-1")
    user.table("materials")
    (tmp_path / "rohöl.csv").write_text("Marge;Sorte\n7;A\n", encoding="utf-8")

    def act():
        dialog = preview.dialog
        assert dialog.options.table.currentText() == "Materials"
        dialog.options.header.stepUp()
        user.choose(dialog.preview.choosers[1], "Name")
        assert preview.said
        user.choose(dialog.preview.choosers[0], "Margin")
        preview.finish()

    preview("Ctrl+I", act, tmp_path / "rohöl.csv")
    assert [each.margin for each in user.project.plant.materials] == [7, 6, 2, 5]
    assert "Imported Materials: 4 rows (1 changed)" in user.window.banner.label.text()


def test_dates_bring_up_the_start_date(user, preview):
    user.open("example:crude-1")

    def act():
        assert preview.said
        preview.dialog.options.start.setDate(QDate(2027, 3, 10))
        preview.finish()

    preview("Ctrl+I", act, FOLDER / "dates" / "excel-dates.xlsx")
    assert named(user.project, "New ship").arrival == 4.5


def test_a_fault_leads_to_its_cell_and_cancel_changes_nothing(user, preview):
    def act():
        assert "holds the error #DIV/0!" in preview.said
        messages = preview.dialog.messages
        user.click(messages.viewport(), messages.visualItemRect(messages.item(0)).center())
        assert preview.dialog.preview.currentIndex().data() == "#DIV/0!"
        grid, cell = preview.dialog.preview, preview.dialog.preview.currentIndex()
        assert grid.columnWidth(cell.column()) >= grid.sizeHintForIndex(cell).width()

    preview("Ctrl+I", act, FOLDER / "faulty" / "error-cell.xlsx")
    assert not user.window.has_project


def test_the_preview_asks_about_a_unit_and_adds_what_is_missing(user, preview):
    user.open("example:crude-1")
    user.table("tanks").grid.setFocus()
    QApplication.clipboard().setText("Tank\tCrude\tLevel\tUoM\nStorage 1\tBrent\t300\tMbbl\n")

    def act():
        questions = preview.dialog.questions
        assert '"Mbbl" can mean kbbl or MMbbl' in preview.said
        assert 'no "Brent" among the materials' in preview.said
        assert preview.dialog.preview.choosers[3].placeholderText() == "Unit of Opening stock"
        user.choose(questions.units["Mbbl"], "kbbl")
        user.click(questions.add_missing)
        assert "Materials: added Brent" in preview.said
        preview.finish()

    preview("Ctrl+V", act)
    assert held(user.project, "Storage 1") == {"Brent": 300}
    assert len(user.project.plant.tanks) == 4


def _paste_at(user, table, row, title, text):
    grid = user.table(table).grid
    grid.setFocus()
    grid.setCurrentIndex(grid.table.index(row, [each.title for each in grid.table.columns].index(title)))
    QApplication.clipboard().setText(text)
    user.press("Ctrl+V")


def test_pasted_cells_are_read_as_an_import_reads_them(user):
    user.open("example:crude-1")
    _paste_at(user, "tanks", 0, "Min level", "840 gal\t\t300\n5\t1,200.5\tA: 1,100\n")
    tanks = user.project.plant.tanks[:2]
    assert [(each.min_level, each.capacity, *each.content.values()) for each in tanks] == [
        (0.02, 1000, 300),
        (5, 1200.5, 1100),
    ]
    assert "Converted Min level from US gal to kbbl" in user.window.banner.label.text()


def test_a_paste_lists_every_fault_and_offers_missing_families(user):
    user.open("example:batch-paint")
    before = user.project
    said = user.answer(QMessageBox.StandardButton.Ok)
    _paste_at(user, "orders", 14, "Name", "A\tGloss\tsoon\t9\t-1\nJet black\tMatt\t\t20270303\t\n")
    assert all(part in said[0] for part in ('"Gloss"', '"Matt"', '"soon"', "not -1"))
    assert user.project == before
    said = user.answer(QMessageBox.StandardButton.Yes)
    _paste_at(user, "orders", 14, "Name", "A\tGloss\t08:00\t9\t1\nB\tMatt\t\t20270303\t\n")
    assert said[0].startswith("Add Gloss and Matt to the families?")
    orders = user.project.study().orders[14:]
    assert [(user.project.name(each.family), each.release, each.due, each.weight) for each in orders] == [
        ("Gloss", 2, 9, 1),
        ("Matt", 0, 42, 1),
    ]
    user.press("Ctrl+Z")
    assert user.project == before


def test_a_whole_workbook_is_imported_from_the_welcome_page(user, preview, tmp_path):
    write_tables(whole_workbook(example("crude-1"), ()), tmp_path / "all.xlsx")
    preview("Ctrl+I", preview.finish, tmp_path / "all.xlsx")
    assert user.project == example("crude-1")
    assert user.document.modified


def test_a_file_that_is_no_table_is_a_message(user, tmp_path):
    (tmp_path / "empty.csv").touch()
    said = user.answer(tmp_path / "empty.csv", QMessageBox.StandardButton.Ok)
    user.press("Ctrl+I")
    assert said[0].endswith("empty.csv is empty.")


def test_a_name_like_a_formula_is_copied_and_pasted_as_text(user):
    user.open("example:crude-1")
    page = user.table("materials")
    user.type_cell(0, "Name", "=1+1")
    user.press("Up")
    user.press("Ctrl+C")
    assert QApplication.clipboard().text() == "'=1+1\n"
    user.type_cell(0, "Name", "A")
    page.grid.setFocus()
    user.press("Up")
    user.press("Ctrl+V")
    assert user.project.plant.materials[0].name == "=1+1"
