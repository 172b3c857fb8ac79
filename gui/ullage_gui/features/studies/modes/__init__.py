"""Tabs of the `modes` study: its data laid out as the matrices that planners know."""

from ullage_gui.features.studies.modes.modes_page import ModesPage
from ullage_gui.features.studies.modes.shipments_page import ShipmentsPage

TABS = (("Modes", ModesPage), ("Shipments", ShipmentsPage))
