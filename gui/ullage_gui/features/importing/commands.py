"""The commands that start an import. The readers are loaded on use, to keep them off the start-up path."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog, QWidget

from ullage.errors import UllageError
from ullage.project.model import Project, TableAddress
from ullage.solving.phrases import listed
from ullage_gui.base.commands import Command
from ullage_gui.base.document import Document
from ullage_gui.base.file_dialogs import busy
from ullage_gui.base.messages import ask
from ullage_gui.base.page import finish_typing
from ullage_gui.base.workbench import Workbench

if TYPE_CHECKING:
    from ullage.tables.importing import Imported
    from ullage.tables.sheet import Sheet
    from ullage_gui.features.importing.dialog import Reader

_CLIPBOARD = "Clipboard"


def import_commands(bench: Workbench) -> list[Command]:
    command = partial(Command, needs_project=False)
    return [
        command("import", "&Import…", partial(_import_file, bench), "table-arrow-left", ("Ctrl+I",)),
        command(
            "import_clipboard",
            "Import from Clip&board…",
            partial(_import_clipboard, bench),
            keys=("Ctrl+Shift+V",),
        ),
    ]


def _import_file(bench: Workbench) -> None:
    from ullage.tables.reading.files import SUFFIXES, read_sheets

    kinds = f"Tables ({' '.join(f'*{suffix}' for suffix in SUFFIXES)});;All files (*)"
    name, _ = QFileDialog.getOpenFileName(bench.window(), "Import", str(bench.folder), kinds)
    if name:
        _import_into_window(bench, partial(read_sheets, Path(name)), Path(name).name)


def _import_clipboard(bench: Workbench) -> None:
    _import_into_window(bench, _clipboard_reader(), _CLIPBOARD)


def paste_table(parent: QWidget, document: Document, address: TableAddress) -> None:
    """Import what is on the clipboard into the table that it was pasted on."""
    _preview(parent, document, _clipboard_reader(), _CLIPBOARD, address, insist=True)


def _clipboard_reader() -> "Reader":
    from ullage.tables.reading.delimited import parse_delimited

    text = QGuiApplication.clipboard().text()

    def read(_: str) -> list["Sheet"]:
        try:
            if not text.strip():
                raise UllageError("is empty. Copy some cells in a spreadsheet first.")
            sheet = parse_delimited(text, _CLIPBOARD, "\t" if "\t" in text else "")
        except UllageError as error:
            raise UllageError(f"The clipboard {error}") from None
        return [sheet]

    return read


def _import_into_window(bench: Workbench, read: "Reader", source: str) -> None:
    if bench.has_project:
        if imported := _preview(bench.window(), bench.document, read, source, bench.current_page.address):
            # The tab on show may look just as it did.
            bench.say(f"Imported {listed(imported.summary, 3) or source}.")
        return
    # With no project open, one is begun only if the import goes through.
    scratch = Document()
    if _preview(bench.window(), scratch, read, source, None):
        bench.document.open(Project())
        bench.document.apply(f"Import {source}", scratch.project)


def _preview(
    parent: QWidget,
    document: Document,
    read: "Reader",
    source: str,
    shown: TableAddress | None,
    insist: bool = False,
) -> "Imported | None":
    from ullage_gui.features.importing.dialog import ImportDialog

    finish_typing()
    try:
        with busy():
            dialog = ImportDialog(parent, document, read, source, shown, insist)
    except UllageError as error:
        ask(parent, "Cannot import", str(error))
        return None
    imported = dialog.imported if dialog.exec() else None
    dialog.deleteLater()
    if imported:
        known = len(document.project.studies)
        document.apply(f"Import {source}", imported.project)
        if added := imported.project.studies[known:]:
            document.choose_study(added[0].id)
    return imported
