"""The commands that only the flowsheet has."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu

from ullage.solving.study import PaletteEntry
from ullage_gui.base.commands import Submenu
from ullage_gui.base.document import Document
from ullage_gui.base.tabs import TabCommand

JOIN = TabCommand("join", "&Join with Lines", "ray-start-arrow", ("Ctrl+J",))
ALIGN_COLUMN = TabCommand("align_column", "Align in a &Column", "align-horizontal-center")
ALIGN_ROW = TabCommand("align_row", "Align in a &Row", "align-vertical-center")
DISTRIBUTE = TabCommand("distribute", "Space &Evenly", "distribute-horizontal-center")
LAY_OUT = TabCommand("lay_out", "&Lay Out Automatically", "sitemap-outline", ("Ctrl+L",))
ARRANGING = (JOIN, ALIGN_COLUMN, ALIGN_ROW, DISTRIBUTE, LAY_OUT)


def equipment_menu(document: Document, add: Callable[[PaletteEntry], None]) -> Submenu:
    def fill(menu: QMenu) -> None:
        menu.clear()
        for entry in document.kind.palette if document.kind else ():
            menu.addAction(entry.title, partial(add, entry))

    return Submenu("equipment", "Add &Equipment", fill=fill, applies=lambda: document.study is not None)
