"""The cascade study's own tab."""

from ullage_gui.studies.cascade.page import StreamsPage

TABS = (("Streams", StreamsPage),)
