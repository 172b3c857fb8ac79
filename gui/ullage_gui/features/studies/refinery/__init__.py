"""The tab of a refinery study."""

from ullage_gui.features.studies.refinery.diagram import superstructure_picture
from ullage_gui.features.studies.refinery.page import SuperstructurePage

TABS = (("Superstructure", SuperstructurePage),)
PICTURES = (superstructure_picture,)
