"""The tabs of a heat recovery study."""

from ullage_gui.base.document import Document
from ullage_gui.base.tabs import StudyParts, Tab, TabPage
from ullage_gui.features.studies.heat.grid_drawing import grid_picture
from ullage_gui.features.studies.heat.grid_page import GridPage


def _targets(document: Document) -> TabPage:
    from ullage_gui.features.studies.heat.targets_page import TargetsPage

    return TargetsPage(document)


_GRID = Tab("Grid diagram", GridPage)

PARTS = StudyParts(after_data=(Tab("Targets", _targets), _GRID), result_tab=_GRID, pictures=(grid_picture,))
