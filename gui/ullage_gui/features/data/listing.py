"""Which tables the chosen study reads, and the list in which one is chosen."""

from collections.abc import Sequence

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtWidgets import QListWidgetItem

from ullage.plant.columns import Column, reference_columns, tables
from ullage.plant.plant import Plant
from ullage.project.model import Project, TableAddress
from ullage_gui.base.document import Document
from ullage_gui.base.page import SideList, tooltip
from ullage_gui.base.theme import font


def study_tables(document: Document) -> list[TableAddress]:
    """The study's own tables and the plant's. With no study, every table of the plant that has rows."""
    study, kind = document.study, document.kind
    if study is None or kind is None:
        return [TableAddress(name) for name in tables(Plant) if getattr(document.project.plant, name)]
    own = [TableAddress(name, study.id) for name in tables(type(study))]
    own.sort(key=lambda address: address.name in ("outages", "calendar", "pins"))
    shared = [TableAddress(name) for name in kind.plant_tables]
    # Where one table is the whole plant, it is where the work starts.
    return shared + own if len(shared) == 1 else own + shared


def first_table(project: Project, addresses: Sequence[TableAddress]) -> TableAddress | None:
    """The one to open on: the first, unless it is empty and must wait for the materials."""
    materials = TableAddress("materials")
    if materials in addresses and not project.rows_of(addresses[0]):
        return materials
    return next(iter(addresses), None)


def owner_columns(project: Project, address: TableAddress, owner: str) -> list[Column]:
    """The fields in which a row of the table may name this owner.

    One that is named for the owner's type comes first: a cold stream belongs under Cold.
    """
    fitting = [
        each
        for each in reference_columns(project.table(address).row)
        if each.owner and project.address_of[owner] in project.referred_tables(each, address.study)
    ]
    return sorted(fitting, key=lambda each: each.name not in getattr(project.rows[owner], "type", "").split())


class TableList(SideList):
    """The tables with their numbers of rows, under a heading for the study's and one for the plant's."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._entries: list[TableAddress | str] = []
        self.currentRowChanged.connect(self._choose)

    def show_tables(
        self, project: Project, addresses: Sequence[TableAddress], current: TableAddress | None
    ) -> None:
        groups: dict[str, list[TableAddress]] = {}
        for address in addresses:
            groups.setdefault("This study" if address.study else "The plant", []).append(address)
        entries: list[TableAddress | str] = []
        for heading, group in groups.items():
            entries += [heading, *group]
        with QSignalBlocker(self):
            if entries != self._entries:
                self._entries = entries
                self.clear()
                for entry in entries:
                    self.addItem(self._heading(entry) if isinstance(entry, str) else QListWidgetItem())
            for row, entry in enumerate(entries):
                if isinstance(entry, TableAddress):
                    table = project.table(entry)
                    self.item(row).setText(f"{table.title}  ({len(project.rows_of(entry)):,})")
                    self.item(row).setToolTip(tooltip(table.help))
            if current:
                self.setCurrentRow(entries.index(current))

    def _heading(self, text: str) -> QListWidgetItem:
        item = QListWidgetItem(text)
        item.setFlags(Qt.ItemFlag.NoItemFlags)
        item.setFont(font(11, bold=True))
        item.setTextAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom)
        item.setSizeHint(QSize(0, 24))
        return item

    def _choose(self, row: int) -> None:
        if row >= 0 and isinstance(address := self._entries[row], TableAddress):
            self.chosen.emit(address)
