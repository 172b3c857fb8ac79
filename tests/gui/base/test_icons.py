import pytest
import qtawesome

from ullage_gui.base import theme


def _forget():
    theme._icon.cache_clear()
    theme._icon_font.cache_clear()


@pytest.fixture(autouse=True)
def first_use(qapp):
    _forget()
    yield
    _forget()


def test_an_icon_is_drawn_without_installing_a_font(monkeypatch):
    monkeypatch.setattr(qtawesome.IconicFont, "_install_fonts", lambda *_: pytest.fail("It installs fonts."))
    image = theme.icon("play", "#ff0000").pixmap(32).toImage()
    assert image.pixelColor(image.rect().center()).name() == "#ff0000"


def test_where_the_font_is_forbidden_there_are_no_icons(monkeypatch):
    monkeypatch.setattr(qtawesome.iconic_font.QFontDatabase, "applicationFontFamilies", lambda _: [])
    assert theme.icon("play").isNull()
