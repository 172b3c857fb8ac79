"""The flowsheet's edits, for its menus and shortcuts."""

from itertools import pairwise
from statistics import fmean

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication

from ullage.errors import UllageError
from ullage.plant.layout import GRID, ROW, Position, lay_out, snap
from ullage.plant.line import Line
from ullage.project import editing
from ullage.project.fragments import copy_fragment, paste_fragment
from ullage.project.model import Project, TableAddress
from ullage.solving.study import PaletteEntry
from ullage_gui.base.document import Document

FRAGMENT_TYPE = "application/x-ullage-fragment"


def add_equipment(document: Document, entry: PaletteEntry, place: Position) -> None:
    address = TableAddress(entry.table)
    row = editing.new_row(document.project, address, **({"name": entry.title} | dict(entry.preset)))
    added = editing.add_rows(document.project, address, [row])
    document.apply(f"Add {entry.title}", editing.move(added, {row.id: (snap(place[0]), snap(place[1]))}))
    document.select([row.id])


def free_place(project: Project, wanted: Position) -> Position:
    """The first spot at or below the one wanted that is clear of other equipment."""
    x, y = map(snap, wanted)
    while any(abs(x - a) < 120 and abs(y - b) < ROW for a, b in project.layout.values()):
        y += GRID
    return x, y


def _selected_equipment(document: Document) -> list[str]:
    return [id for id in document.selection if id in document.project.plant.equipment]


def delete(document: Document, ids: list[str]) -> None:
    if ids:
        what = document.project.name(ids[0]) if len(ids) == 1 else f"{len(ids)} items"
        document.apply(f"Delete {what}", editing.remove_rows(document.project, ids))


def copy(document: Document) -> None:
    if ids := _selected_equipment(document):
        data = QMimeData()
        data.setData(FRAGMENT_TYPE, copy_fragment(document.project, ids).encode())
        data.setText("\n".join(map(document.project.name, ids)))
        QGuiApplication.clipboard().setMimeData(data)


def paste(document: Document) -> None:
    data = QGuiApplication.clipboard().mimeData()
    if data is None or not data.hasFormat(FRAGMENT_TYPE):
        document.refused.emit("The clipboard holds no equipment. Copy some on a flowsheet first.")
    else:
        _insert(document, "Paste", bytes(data.data(FRAGMENT_TYPE).data()).decode(errors="replace"))


def duplicate(document: Document) -> None:
    if ids := _selected_equipment(document):
        _insert(document, "Duplicate", copy_fragment(document.project, ids))


def _insert(document: Document, text: str, fragment: str) -> None:
    """Add a fragment where it was copied from, or as far below as it takes to cover nothing."""
    try:
        project, ids = paste_fragment(document.project, fragment, (0, 0))
    except UllageError as error:
        document.refused.emit(str(error))
        return
    places, drop = [project.layout[id] for id in ids], 0.0
    while further := next(
        filter(None, (free_place(document.project, (x, y + drop))[1] - snap(y + drop) for x, y in places)), 0
    ):
        drop += further
    document.apply(
        text, editing.move(project, {id: (x, y + drop) for id, (x, y) in zip(ids, places, strict=True)})
    )
    document.select(ids)


def join(document: Document) -> None:
    """Draw a line from each selected piece of equipment to the one that was selected after it."""
    ends = list(pairwise(_selected_equipment(document)))

    def joined(project: Project) -> Project:
        if not ends:
            raise UllageError("Select where the line starts, then Ctrl-click where it ends.")
        for source, target in ends:
            project = editing.add_line(project, Line(source=source, target=target))
        return project

    document.edit("Join with lines", joined)


def align(document: Document, axis: int) -> None:
    """Put the selection in one column (axis 0) or one row (axis 1)."""
    places = {id: document.project.layout[id] for id in _selected_equipment(document)}
    if places:
        line = snap(fmean(place[axis] for place in places.values()))
        moved = {id: (x, line) if axis else (line, y) for id, (x, y) in places.items()}
        document.apply("Align", editing.move(document.project, moved))


def distribute(document: Document) -> None:
    """Space the selection evenly along its longer side."""
    places = {id: document.project.layout[id] for id in _selected_equipment(document)}
    if len(places) < 3:
        return
    spans = [(min(values), max(values)) for values in zip(*places.values(), strict=True)]
    axis = int(spans[1][1] - spans[1][0] > spans[0][1] - spans[0][0])
    low, high = spans[axis]
    moved = {}
    for rank, id in enumerate(sorted(places, key=lambda id: places[id][axis])):
        at = snap(low + (high - low) * rank / (len(places) - 1))
        moved[id] = (places[id][0], at) if axis else (at, places[id][1])
    document.apply("Space evenly", editing.move(document.project, moved))


def lay_out_all(document: Document) -> None:
    document.apply("Lay out", editing.move(document.project, lay_out(document.project.plant)))
