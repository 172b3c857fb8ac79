"""The tab of a planning study, which a refinery study has too."""

from ullage_gui.base.tabs import StudyParts, Tab
from ullage_gui.features.studies.planning.page import SubmodelsPage

SUBMODELS = Tab("Submodels", SubmodelsPage)
PARTS = StudyParts(after_data=(SUBMODELS,))
