import pytest

from driving import count_pixels
from ullage_gui.base.theme import Colours, theme


def show(user, title):
    page = user.tab("Analysis")
    titles = [page.listing.item(row).text() for row in range(page.listing.count())]
    item = page.listing.item(titles.index(title))
    user.click(page.listing.viewport(), page.listing.visualItemRect(item).center())
    return page.shown


def test_a_pooling_network_is_drawn_and_solved(user):
    user.new_project("planning")
    user.add_row("properties", {"Name": "sulphur"})
    for name, cost, sulphur, y in (("A", 6, 3, 100), ("B", 16, 1, 240), ("C", 10, 2, 400)):
        user.add_row("materials", {"Name": name, "Cost": cost, "sulphur": sulphur})
        user.drop("Supply", 120, y, f"Buy {name}")
    user.drop("Pool", 380, 160, "Pool")
    user.drop("Product", 660, 160, "X")
    user.drop("Product", 660, 360, "Y")
    for source, target in (
        ("Buy A", "Pool"),
        ("Buy B", "Pool"),
        ("Pool", "X"),
        ("Pool", "Y"),
        ("Buy C", "X"),
        ("Buy C", "Y"),
    ):
        user.connect(source, target)
    assert "Buy A has no material. Choose what it supplies." in user.problems()
    for name in "ABC":
        user.select(f"Buy {name}")
        user.fill(material=name)
    for name, price, demand, sulphur in (("X", 9, 100, "2,5"), ("Y", 15, 200, 1.5)):
        user.select(name)
        user.fill(price=price, max_demand=demand, max_quality={"sulphur": sulphur})
    assert user.problems() == []

    result = user.run()
    assert (result.status, result.objective) == ("optimal", pytest.approx(400))
    used = {result.inputs.name(line) for line, flow in result.report.line_flows.items() if flow > 1e-6}
    assert used == {"Buy B → Pool", "Pool → Y", "Buy C → Y"}

    recipes, colours = show(user, "Product recipes"), Colours(user.project.plant)
    painted = {name: count_pixels(recipes, colours(user.row(name).id)) for name in "ABC"}
    assert painted["A"] < 100 < 3000 < painted["B"] == pytest.approx(painted["C"], rel=0.1)
    assert count_pixels(show(user, "Qualities against limits"), theme().warning) > 20
    assert count_pixels(show(user, "Gain from easing a limit"), theme().accent) > 3000
