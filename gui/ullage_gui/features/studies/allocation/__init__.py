"""The allocation study's own tab, and its picture for reports."""

from ullage_gui.base.tabs import StudyParts, Tab
from ullage_gui.features.studies.allocation.diagram import superstructure_picture
from ullage_gui.features.studies.allocation.page import SuperstructurePage

_SUPERSTRUCTURE = Tab("Superstructure", SuperstructurePage)

PARTS = StudyParts(
    after_data=(_SUPERSTRUCTURE,), result_tab=_SUPERSTRUCTURE, pictures=(superstructure_picture,)
)
