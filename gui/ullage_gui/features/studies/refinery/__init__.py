"""The tab of a refinery study."""

from ullage_gui.base.tabs import StudyParts, Tab
from ullage_gui.features.studies.planning import SUBMODELS
from ullage_gui.features.studies.refinery.diagram import superstructure_picture
from ullage_gui.features.studies.refinery.page import SuperstructurePage

PARTS = StudyParts(
    after_data=(SUBMODELS, Tab("Superstructure", SuperstructurePage)), pictures=(superstructure_picture,)
)
