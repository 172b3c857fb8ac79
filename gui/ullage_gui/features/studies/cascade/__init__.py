"""The cascade study's own tab."""

from ullage_gui.base.tabs import StudyParts, Tab
from ullage_gui.features.studies.cascade.page import StreamsPage

PARTS = StudyParts(after_data=(Tab("Streams", StreamsPage),))
