"""The cascade study's own tab."""

from ullage_gui.features.studies.cascade.page import StreamsPage

TABS = (("Streams", StreamsPage),)
