import pytest
from PySide6.QtCore import QUrl

from ullage_gui.shell.manual import pages
from ullage_resources import manual_root


@pytest.mark.parametrize(
    ("example", "tab", "words"),
    [
        (None, None, "Your first schedule"),
        ("crude-1", "Flowsheet", "Draw a line"),
        ("heat-10sp1", "Data", "pinch"),
    ],
)
def test_f1_opens_the_page_for_the_view(user, example, tab, words):
    if example:
        user.open(f"example:{example}")
        user.tab(tab)
    user.press("F1")
    assert user.window.menus.help.manual.isVisible()
    assert words in user.window.menus.help.manual.reader.toPlainText()


def test_links_between_pages_are_followed(user):
    user.menu("manual")
    reader = user.window.menus.help.manual.reader
    reader.setSource(QUrl("docs/window.md"))
    reader.setSource(QUrl("desk.md"))
    assert "A day with late ships" in reader.toPlainText()


def test_the_list_of_pages_is_whole_and_a_heading_can_be_reached(user):
    assert [page for page in pages() if not (manual_root() / page).exists()] == []
    user.menu("shortcuts")
    manual = user.window.menus.help.manual
    assert manual.contents.currentItem().text() == "The window"
    assert manual.reader.verticalScrollBar().value() > 0
    user.window.close()
    assert not manual.isVisible()
