"""The Export menu."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QLocale
from PySide6.QtGui import QGuiApplication

from ullage.errors import UllageError
from ullage.project.files import SUFFIX
from ullage_gui.base.commands import SEPARATOR, Command, Entry, Submenu
from ullage_gui.base.file_dialogs import busy, choose_output
from ullage_gui.base.messages import ask
from ullage_gui.base.page import finish_typing
from ullage_gui.base.picture import Picture
from ullage_gui.base.workbench import Workbench

if TYPE_CHECKING:
    from ullage.tables.layout.listings import Listing

_WORKBOOK = {".xlsx": "Excel workbook"}
_TABLE = _WORKBOOK | {".csv": "CSV", ".tsv": "Tab-separated text"}
_PICTURE = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF"}
_REPORT = {".pdf": "PDF, to print", ".html": "Web page, in one file"}


def export_menu(bench: Workbench) -> Submenu:
    exports = Exports(bench)
    entries: list[Entry] = [
        Command("export_report", "&Report…", exports.report, "file-document-outline", ("Ctrl+P",)),
        Command(
            "export_workbook", "&Workbook of Everything…", exports.workbook, "microsoft-excel", ("Ctrl+E",)
        ),
        SEPARATOR,
        Command("export_table", "This &Table…", exports.table, "table-arrow-right"),
        Command("export_picture", "This &Chart or Drawing…", exports.picture, "image-outline"),
        SEPARATOR,
        Command("copy_table", "Copy This T&able", exports.copy_table),
        Command("copy_picture", "C&opy This Chart or Drawing", exports.copy_picture),
    ]
    return Submenu("export", "&Export", entries, needs_project=False)


class Exports:
    """The writers and the chart libraries are imported on use, to keep them off the start-up path."""

    def __init__(self, bench: Workbench) -> None:
        self._bench, self._document = bench, bench.document

    def report(self) -> None:
        from ullage.tables.exporting import write_report
        from ullage_gui.features.exporting.artist import ARTIST

        document, result = self._document, self._document.result
        if result is None:
            document.refused.emit(
                "A report is of a result, and there is none yet. Press F5 to run the study."
            )
            return
        name = document.path.name if document.path else document.title + SUFFIX
        self._write(
            "report", _REPORT, lambda path: write_report(document.project, result, name, path, ARTIST)
        )

    def workbook(self) -> None:
        from ullage.tables.exporting import whole_workbook, write_tables

        project, shown = self._document.project, self._document.result
        kept = [
            shown if shown and shown.inputs.study.id == each.inputs.study.id else each
            for each in project.latest_results()
        ]
        self._write(
            "", _WORKBOOK, lambda path: write_tables(whole_workbook(self._document.project, kept), path)
        )

    def table(self) -> None:
        from ullage.tables.exporting import write_tables

        if listing := self._shown_table():
            self._write(
                listing.title, _TABLE, lambda path: write_tables([listing], path, QLocale().decimalPoint())
            )

    def copy_table(self) -> None:
        from ullage.tables.reading.delimited import clipboard_text

        if listing := self._shown_table():
            QGuiApplication.clipboard().setText(clipboard_text(listing.grid, QLocale().decimalPoint()))

    def picture(self) -> None:
        from ullage.tables.exporting import write_picture

        if picture := self._shown_picture():
            self._write(picture.title, _PICTURE, lambda path: write_picture(picture, path))

    def copy_picture(self) -> None:
        if picture := self._shown_picture():
            QGuiApplication.clipboard().setImage(picture.image())

    def _shown_table(self) -> "Listing | None":
        from ullage.tables.catalog import catalog
        from ullage.tables.layout.listings import input_listing, result_listing

        finish_typing()
        project, result, page = self._document.project, self._document.result, self._bench.current_page
        if page.address:
            entry = next(each for each in catalog(project) if each.address == page.address)
            return input_listing(project, entry, QLocale().decimalPoint())
        if (table := page.result_table()) is not None:
            return result_listing(result.inputs.measures if result else project.measures, table)
        self._document.refused.emit("No table is on show. Choose one on the Data or the Analysis tab first.")
        return None

    def _shown_picture(self) -> Picture | None:
        found = self._bench.current_page.picture()
        if found is None:
            self._document.refused.emit("No chart is on show. Turn to the flowsheet or to a chart first.")
        return found

    def _write(self, what: str, formats: dict[str, str], write: Callable[[Path], None]) -> None:
        finish_typing()
        name = re.sub(r'[\\/:*?"<>|\0-\x1f]', " ", f"{self._document.title} {what.lower()}").strip()
        path = choose_output(self._bench.window(), "Export", self._bench.folder / name, formats)
        if path is None:
            return
        try:
            with busy():
                write(path)
        except UllageError as error:
            ask(self._bench.window(), "The export failed", str(error))
        else:
            self._bench.say(f"Exported to {path}")
