import pytest
from PySide6.QtCore import QUrl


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
    assert user.window.menus.manual.isVisible()
    assert words in user.window.menus.manual.reader.toPlainText()


def test_links_between_pages_are_followed(user):
    user.menu("manual")
    reader = user.window.menus.manual.reader
    reader.setSource(QUrl("docs/window.md"))
    reader.setSource(QUrl("desk.md"))
    assert "A day with late ships" in reader.toPlainText()
