"""Tabs of the `modes` study: its data laid out as the matrices that planners know."""

from ullage_gui.base.tabs import StudyParts, Tab
from ullage_gui.features.studies.modes.modes_page import ModesPage
from ullage_gui.features.studies.modes.shipments_page import ShipmentsPage

PARTS = StudyParts(after_data=(Tab("Modes", ModesPage), Tab("Shipments", ShipmentsPage)))
