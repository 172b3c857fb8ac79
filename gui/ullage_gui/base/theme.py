"""Colours and icons, in light and dark."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import qtawesome
from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon, QPalette, QPixmapCache
from PySide6.QtWidgets import QApplication, QWidget

from ullage.plant.plant import Plant


@dataclass(frozen=True)
class Theme:
    window: str
    paper: str
    stripe: str
    rule: str
    ink: str
    faint_ink: str
    steel: str
    pipe: str
    accent: str
    wash: str
    highlight: str
    good: str
    warning: str
    error: str


LIGHT = Theme(
    window="#f1f3f6", paper="#ffffff", stripe="#f6f8fa", rule="#d5dae1", ink="#1d2733", faint_ink="#5c6877",
    steel="#eef2f6", pipe="#6b7888", accent="#0b67c2", wash="#dcebfa", good="#17794f", warning="#9a6200",
    error="#c62828", highlight="#a9d0f7",
)  # fmt: skip
DARK = Theme(
    window="#23272e", paper="#181b20", stripe="#1e2228", rule="#3c434d", ink="#e4e8ee", faint_ink="#9ea9b7",
    steel="#2b313a", pipe="#8e9bab", accent="#5aa9f5", wash="#203a55", good="#5ccb97", warning="#f0b445",
    error="#ff7b72", highlight="#2d5c8c",
)  # fmt: skip

# Fusion draws outlines, grooves and grid lines darker than the window, which on a dark one cannot be seen.
_WINDOW, _BUTTON = QPalette.ColorRole.Window, QPalette.ColorRole.Button
_DARK_OUTLINES = (
    *((widget, (_WINDOW,), DARK.faint_ink) for widget in ("QCheckBox", "QRadioButton")),
    *((widget, (_WINDOW,), "#59636f") for widget in ("QTableView", "QLineEdit", "QPlainTextEdit", "QMenu")),
    ("QSlider", (_WINDOW, _BUTTON), DARK.pipe),
)

# The colour-blind-safe sets of Okabe and Ito, then of Paul Tol.
_SERIES = (
    "#e69f00", "#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#e3d534", "#7b68c8",
    "#44aa99", "#aa4499", "#999933", "#882255", "#88ccee", "#117733", "#ddcc77", "#cc6677",
)  # fmt: skip


_in_use = [LIGHT]
"""The window's shades, then any that are forced."""


@contextmanager
def forced(shades: Theme) -> Iterator[None]:
    """Paint in these shades whatever the window's are: reports are always light."""
    _in_use.append(shades)
    try:
        yield
    finally:
        _in_use.pop()


def theme() -> Theme:
    return _in_use[-1]


def _system_is_dark() -> bool:
    return QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark


def follow_colours() -> None:
    """Take the colours that the user chose, or else the system's."""
    chosen = QSettings().value("colours")
    apply_theme(chosen == "dark" if chosen in ("light", "dark") else _system_is_dark())


def choose_colours(dark: bool) -> None:
    """To choose what the system has is to follow the system again."""
    QSettings().setValue("colours", "system" if dark == _system_is_dark() else "dark" if dark else "light")
    follow_colours()


def apply_theme(dark: bool) -> None:
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    _in_use[0] = shades = DARK if dark else LIGHT
    role = QPalette.ColorRole
    palette = QPalette(QColor(shades.window), QColor(shades.window))
    for roles, shade in (
        ((role.Base, role.ToolTipBase), shades.paper),
        ((role.AlternateBase,), shades.stripe),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), shades.ink),
        ((role.PlaceholderText,), shades.faint_ink),
        ((role.Link, role.Accent), shades.accent),
        ((role.Highlight,), shades.highlight),
        ((role.HighlightedText,), shades.ink),
        ((role.Mid,), shades.rule),
    ):
        for each in roles:
            palette.setColor(each, QColor(shade))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded(shades.faint_ink, 0.6))
    if app.style().name() != "fusion":
        app.setStyle("Fusion")
    app.setPalette(palette)
    # Qt fills this cache with copies of icons that it never uses again; by default up to 10 MB.
    QPixmapCache.setCacheLimit(2048)
    for widget, outlines, shade in _DARK_OUTLINES:
        own = QPalette(palette)
        for each in outlines if dark else ():
            own.setColor(each, QColor(shade))
        app.setPalette(own, widget)  # type: ignore[arg-type]
    headers = QPalette(palette)
    headers.setColor(role.Window, QColor(shades.paper))
    app.setPalette(headers, "QHeaderView")  # type: ignore[arg-type]


def mark_fault(editor: QWidget, faulty: bool) -> None:
    editor.setStyleSheet(f"QLineEdit {{ border: 2px solid {theme().error}; }}" if faulty else "")


def faded(shade: str | QColor, opacity: float) -> QColor:
    colour = QColor(shade)
    colour.setAlphaF(opacity)
    return colour


def ink_on(fill: QColor) -> QColor:
    bright = 0.299 * fill.red() + 0.587 * fill.green() + 0.114 * fill.blue() > 140
    return QColor("#10161d" if bright else "#ffffff")


def font(pixels: int = 12, bold: bool = False) -> QFont:
    sized = QFont(QGuiApplication.font())
    sized.setPixelSize(pixels)
    sized.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return sized


def icon(name: str, shade: str | None = None) -> QIcon:
    return _icon(name, shade or theme().ink, theme().faint_ink)


@cache
def _icon(name: str, shade: str, faint: str) -> QIcon:
    if (glyphs := _icon_font()) is None:
        return QIcon()
    found: QIcon = glyphs.icon(f"mdi6.{name}", color=shade, color_disabled=faded(faint, 0.45))
    return found


@cache
def _icon_font() -> qtawesome.IconicFont | None:
    """Loaded from its own folder: left to itself, qtawesome installs all its fonts in the user's Windows."""
    folder = Path(qtawesome.get_fonts_info()[0])
    files = (next(folder.glob(f"materialdesignicons6-*.{suffix}")).name for suffix in ("ttf", "json"))
    try:
        return qtawesome.IconicFont(("mdi6", *files, str(folder)))
    except qtawesome.FontError:
        # A company's policy can forbid fonts that are not installed. Buttons then show their text.
        logging.getLogger(__name__).warning("The font of the icons was refused")
        return None


_ROLES = {"hot": "#d6452f", "cold": "#2b83d6", "neutral": "#8b97a6"}


@cache
def _series_colour(place: int, round_: int) -> int:
    return QColor(_SERIES[place]).lighter((100, 130, 75)[round_]).rgb()


class Colours:
    """Turns a report's colour keys into shades. Materials come first, so each keeps its own everywhere."""

    def __init__(self, plant: Plant) -> None:
        self._order = {material.id: index for index, material in enumerate(plant.materials)}

    def __call__(self, key: str) -> QColor:
        if role := theme().accent if key == "accent" else _ROLES.get(key):
            return QColor(role)
        round_, place = divmod(self._order.setdefault(key, len(self._order)), len(_SERIES))
        return QColor.fromRgb(_series_colour(place, round_ % 3))
