from driving import count_pixels
from ullage_gui.base.theme import Colours, theme


def test_the_superstructure_shows_both_sides_and_the_prices_between_them(user):
    user.open("example:refinery-small")
    canvas = user.tab("Superstructure").canvas

    def prices():
        return [link.price for links in canvas.diagram.structure.links.values() for link in links]

    assert prices() == [7, 6, 7, 6]
    across = [
        canvas.diagram.boxes[user.row(name).id].x() for name in ("Berth", "Charging 1", "X", "CDU 1", "P")
    ]
    assert across == sorted(set(across))

    result = user.run(until=lambda live: live.objective is not None)
    assert not {"margin", "demurrage"} & {
        key for table in result.report.tables for row in table.rows for key in row
    }
    canvas = user.tab("Superstructure").canvas
    assert sorted(prices()) == sorted(each.price for each in result.plan.prices)
    assert count_pixels(canvas, theme().wash) > 10_000
    assert count_pixels(canvas, Colours(user.project.plant)(user.row("A").id)) > 100

    pool = user.row("Pool X M").id
    user.menu("zoom_out")
    user.click(canvas.viewport(), canvas.to_viewport(canvas.diagram.boxes[pool].center() + canvas.margin))
    assert list(user.document.selection) == [pool]
    assert any(user.tab("Schedule").gantt.rows.bars)
