"""The painting that the core's exports ask for."""

import sys

from PySide6.QtWidgets import QApplication

from ullage.tables.exporting import Artist
from ullage_gui.base.theme import apply_theme
from ullage_gui.features.exporting.paper import typeset
from ullage_gui.features.exporting.pictures import pictures

ARTIST = Artist(pictures, typeset)


def offscreen_artist() -> Artist:
    """For the command line. Windows and macOS need no display, and only their own platforms find their fonts."""
    if QApplication.instance() is None:
        QApplication(["ullage", *([] if sys.platform in ("win32", "darwin") else ["-platform", "offscreen"])])
        apply_theme(dark=False)
    return ARTIST
