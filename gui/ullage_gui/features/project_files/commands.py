"""The commands that open and save a project."""

from functools import partial
from itertools import groupby

from PySide6.QtWidgets import QMenu

from ullage.project.examples import examples
from ullage.project.files import EXAMPLE_PREFIX
from ullage.studies import study_kind
from ullage_gui.base.commands import SEPARATOR, Command, Entry, Key, Submenu
from ullage_gui.base.page import caption
from ullage_gui.features.project_files.files import Files


def file_commands(files: Files) -> list[Entry]:
    return [
        Command("new", "&New", files.new, "file-plus-outline", Key.New, needs_project=False),
        Command(
            "open", "&Open…", files.choose_and_open, "folder-open-outline", Key.Open, needs_project=False
        ),
        Submenu("recent", "Open &Recent", fill=partial(_list_recent, files), needs_project=False),
        Submenu("examples", "Open E&xample", fill=partial(_list_examples, files), needs_project=False),
        SEPARATOR,
        Command("save", "&Save", files.save, "content-save-outline", Key.Save),
        Command("save_as", "Save &As…", files.save_as, keys=("Ctrl+Shift+S",)),
    ]


def _list_recent(files: Files, menu: QMenu) -> None:
    menu.clear()
    for path in files.recent:
        menu.addAction(caption(str(path)), partial(files.open, str(path)))
    if menu.isEmpty():
        menu.addAction("No recent files").setEnabled(False)


def _list_examples(files: Files, menu: QMenu) -> None:
    if menu.isEmpty():
        for kind, group in groupby(examples(), lambda example: example.kind):
            inner = menu.addMenu(study_kind(kind).title)
            inner.setToolTipsVisible(True)
            for example in group:
                opening = partial(files.open, EXAMPLE_PREFIX + example.name)
                inner.addAction(example.name, opening).setToolTip(example.sentence)
