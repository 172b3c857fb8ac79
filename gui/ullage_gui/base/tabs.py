"""What a tab is to the window: the commands that it serves, and what can be exported from it."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QPoint, QSizeF

from ullage.project.model import TableAddress
from ullage.solving.reports.report import ResultTable
from ullage_gui.base.commands import Key, Keys
from ullage_gui.base.document import Document
from ullage_gui.base.page import Page
from ullage_gui.base.picture import Picture, PictureOfPlan


@dataclass(frozen=True)
class TabCommand:
    """A command that is left to the tab on show. It applies while that tab serves it."""

    name: str
    text: str
    icon: str = ""
    keys: Keys = ()


Served = dict[TabCommand, Callable[[], object]]

CUT = TabCommand("cut", "Cu&t", "content-cut", Key.Cut)
COPY = TabCommand("copy", "&Copy", "content-copy", Key.Copy)
PASTE = TabCommand("paste", "&Paste", "content-paste", Key.Paste)
DUPLICATE = TabCommand("duplicate", "Dupl&icate", "content-duplicate", ("Ctrl+D",))
RENAME = TabCommand("rename", "Re&name or Edit", "rename-box", ("F2",))
DELETE = TabCommand("delete", "&Delete", "trash-can-outline", ("Del",))
SELECT_ALL = TabCommand("select_all", "Select &All", keys=Key.SelectAll)
EDITING = (CUT, COPY, PASTE, DUPLICATE, RENAME, DELETE, SELECT_ALL)

ZOOM_IN = TabCommand("zoom_in", "Zoom &In", "magnify-plus-outline", ("Ctrl++", "Ctrl+="))
ZOOM_OUT = TabCommand("zoom_out", "Zoom &Out", "magnify-minus-outline", Key.ZoomOut)
FIT = TabCommand("fit", "&Fit", "fit-to-screen-outline", ("Ctrl+0",))
ZOOMING = (ZOOM_IN, ZOOM_OUT, FIT)


class TabPage(Page):
    shows_results = True
    """If not, the window turns to the result when a run finds its first plan."""
    title = ""
    """That of its tab."""
    address: TableAddress | None = None
    """The table of the project that it shows, if any."""

    def serves(self) -> Served:
        """What each of its commands does here."""
        return {}

    def result_table(self) -> ResultTable | None:
        """What Export writes as this tab's table, unless it shows one of the project's."""
        return None

    def picture(self) -> Picture | None:
        """What Export writes as this tab's chart or drawing. By default, the tab as it is on screen."""
        return Picture(self.title, QSizeF(self.size()), lambda painter: self.render(painter, QPoint()))


@dataclass(frozen=True)
class Tab:
    title: str
    make: Callable[[Document], TabPage]
    """Called when the page is first needed. To keep a slow import until then, give a function that makes it."""

    def open(self, document: Document) -> TabPage:
        page = self.make(document)
        page.title = self.title
        return page


@dataclass(frozen=True)
class StudyParts:
    """What only one kind of study has in the window."""

    after_data: tuple[Tab, ...] = ()
    after_schedule: tuple[Tab, ...] = ()
    result_tab: Tab | None = None
    """The one to turn to when a run finds a plan, if not Schedule or Analysis."""
    pictures: tuple[PictureOfPlan, ...] = ()
    """Its diagrams, for reports."""
