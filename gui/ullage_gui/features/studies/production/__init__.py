"""Tabs of the `production` study: its recipes and changeovers as grids, and the network that they make."""

from ullage_gui.base.tabs import StudyParts, Tab
from ullage_gui.features.studies.production.changeovers import ChangeoversPage
from ullage_gui.features.studies.production.diagram import network_picture
from ullage_gui.features.studies.production.recipes import RecipesPage
from ullage_gui.features.studies.production.superstructure import SuperstructurePage

PARTS = StudyParts(
    after_data=(
        Tab("Recipes", RecipesPage),
        Tab("Changeovers", ChangeoversPage),
        Tab("Superstructure", SuperstructurePage),
    ),
    pictures=(network_picture,),
)
