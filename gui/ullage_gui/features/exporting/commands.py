"""The Export menu."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QLocale, QObject, QPoint, QSizeF
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QWidget

from ullage.errors import UllageError
from ullage.project.files import SUFFIX
from ullage.solving.reports.report import ResultTable
from ullage_gui.base.file_dialogs import busy, choose_output
from ullage_gui.base.messages import ask
from ullage_gui.base.page import finish_typing
from ullage_gui.features.data.page import DataPage

if TYPE_CHECKING:
    from ullage.tables.layout.listings import Listing
    from ullage_gui.base.picture import Picture
    from ullage_gui.shell.menus import Menus
    from ullage_gui.shell.window import MainWindow

_WORKBOOK = {".xlsx": "Excel workbook"}
_TABLE = _WORKBOOK | {".csv": "CSV", ".tsv": "Tab-separated text"}
_PICTURE = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF"}
_REPORT = {".pdf": "PDF, to print", ".html": "Web page, in one file"}


def add_export_commands(menus: "Menus", menu: QMenu) -> None:
    exports, inner = Exports(menus.window), menu.addMenu("&Export")
    menus.add(inner, "export_report", "&Report…", exports.report, "file-document-outline", "Ctrl+P")
    menus.add(
        inner, "export_workbook", "&Workbook of Everything…", exports.workbook, "microsoft-excel", "Ctrl+E"
    )
    inner.addSeparator()
    menus.add(inner, "export_table", "This &Table…", exports.table, "table-arrow-right")
    menus.add(inner, "export_picture", "This &Chart or Drawing…", exports.picture, "image-outline")
    inner.addSeparator()
    menus.add(inner, "copy_table", "Copy This T&able", exports.copy_table)
    menus.add(inner, "copy_picture", "C&opy This Chart or Drawing", exports.copy_picture)


class Exports(QObject):
    """The writers and the chart libraries are imported on use, to keep them off the start-up path."""

    def __init__(self, window: "MainWindow") -> None:
        super().__init__(window)
        self._window, self._document = window, window.document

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
        from ullage.solving.wording.summary import result_tables
        from ullage.tables.catalog import catalog
        from ullage.tables.layout.listings import input_listing, result_listing

        finish_typing()
        project, result, page = (
            self._document.project,
            self._document.result,
            self._window.workspace.current_page(),
        )
        if isinstance(page, DataPage) and page.address:
            entry = next(each for each in catalog(project) if each.address == page.address)
            return input_listing(project, entry, QLocale().decimalPoint())
        table = getattr(page, "exhibit", None)
        if result and table is None and (self._tab == "Tasks" or hasattr(page, "gantt")):
            table = next(iter(result_tables(result.report)), None)
        if isinstance(table, ResultTable):
            return result_listing(result.inputs.measures if result else project.measures, table)
        self._document.refused.emit("No table is on show. Choose one on the Data or the Analysis tab first.")
        return None

    def _shown_picture(self) -> "Picture | None":
        page: Any = self._window.workspace.current_page()
        found: Picture | None = page.picture() if hasattr(page, "picture") else self._usual_picture(page)
        if found is None:
            self._document.refused.emit("No chart is on show. Turn to the flowsheet or to a chart first.")
        return found

    def _usual_picture(self, page: QWidget) -> "Picture | None":
        """That of the report with the tab's title, or else the tab as it is on screen."""
        from ullage_gui.base.picture import Picture
        from ullage_gui.features.exporting import pictures

        project, result = self._document.project, self._document.result
        if self._tab == "Flowsheet":
            return pictures.flowsheet_picture(
                project, result if result and project.is_current(result) else None
            )
        if self._tab == "Schedule":
            return pictures.whole_schedule(result)
        if self._tab in ("Data", "Tasks"):
            return None
        own = pictures.study_pictures(result) if result and result.plan is not None else []
        as_shown = Picture(self._tab, QSizeF(page.size()), lambda painter: page.render(painter, QPoint()))
        return next((each for each in own if each.title == self._tab), as_shown)

    @property
    def _tab(self) -> str:
        return self._window.workspace.titles[self._window.workspace.currentIndex()]

    def _write(self, what: str, formats: dict[str, str], write: Callable[[Path], None]) -> None:
        finish_typing()
        name = re.sub(r'[\\/:*?"<>|\0-\x1f]', " ", f"{self._document.title} {what.lower()}").strip()
        path = choose_output(self._window, "Export", self._window.files.folder / name, formats)
        if path is None:
            return
        try:
            with busy():
                write(path)
        except UllageError as error:
            ask(
                self._window,
                "The export failed",
                f"{error}\n\nIf the file is open in another program, close it.",
            )
        else:
            self._window.banner.say(f"Exported to {path}")
