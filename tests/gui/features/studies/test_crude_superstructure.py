from driving import count_pixels
from ullage.project import editing
from ullage_gui.base.theme import theme


def test_the_superstructure_follows_the_drawing(user):
    user.open("example:crude-1")
    page = user.tab("Superstructure")
    names = page.exclusions.names
    assert len(names) == 8
    feed, refill = names.index("Charging 1 → CDU 1"), names.index("Storage 2 → Charging 1")
    assert page.exclusions.index(feed, refill + 1).data() == "●"
    assert page.exclusions.index(feed, names.index("Storage 2 → Charging 2") + 1).data() == ""
    assert count_pixels(page.table.viewport(), theme().ink, 60) > 100

    user.click(page.table.viewport(), page.table.visualRect(page.exclusions.index(feed, 1)).center())
    assert "Charging 1 cannot fill and send at once (2)" in page.caption.text()
    assert user.document.selection == (user.row("Charging 1").id,)

    (line,) = user.project.plant.routes[user.row("Storage 2").id, user.row("Charging 1").id].lines
    user.document.edit("Delete", lambda project: editing.remove_rows(project, {line.id}))
    assert "Storage 2 → Charging 1" not in page.exclusions.names

    user.document.edit("Delete", lambda project: editing.remove_rows(project, {user.row("CDU 1").id}))
    assert page.notice.isVisible()
    assert "There is no CDU" in page.notice.text()
