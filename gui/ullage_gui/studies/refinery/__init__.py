"""The tab of a refinery study."""

from ullage_gui.studies.refinery.diagram import superstructure_picture
from ullage_gui.studies.refinery.page import SuperstructurePage

TABS = (("Superstructure", SuperstructurePage),)
PICTURES = (superstructure_picture,)
