"""The tabs of a heat recovery study."""

from ullage_gui.base.document import Document
from ullage_gui.base.page import Page
from ullage_gui.features.studies.heat.grid_drawing import grid_picture
from ullage_gui.features.studies.heat.grid_page import GridPage


def _targets(document: Document) -> Page:
    from ullage_gui.features.studies.heat.targets_page import TargetsPage

    return TargetsPage(document)


TABS = (("Targets", _targets), ("Grid diagram", GridPage))
RESULT_TAB = "Grid diagram"
PICTURES = (grid_picture,)
