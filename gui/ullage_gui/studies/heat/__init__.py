"""The tabs of a heat recovery study."""

from ullage_gui.document import Document
from ullage_gui.page import Page
from ullage_gui.studies.heat.grid_drawing import grid_picture
from ullage_gui.studies.heat.grid_page import GridPage


def _targets(document: Document) -> Page:
    from ullage_gui.studies.heat.targets_page import TargetsPage

    return TargetsPage(document)


TABS = (("Targets", _targets), ("Grid diagram", GridPage))
RESULT_TAB = "Grid diagram"
PICTURES = (grid_picture,)
