import pytest
from PySide6.QtWidgets import QApplication


def index_of(matrix, row, column):
    """A row by its title, or by the material in it."""
    model, sheet = matrix.model(), matrix.model().sheet
    rows = [at for at, title in enumerate(sheet.row_titles) if row in (title, sheet.text(at, 0))]
    return model.index(rows[0], column)


def type_at(user, matrix, row, column, text):
    index = index_of(matrix, row, column)
    matrix.scrollTo(index)
    user.click(matrix.viewport(), matrix.visualRect(index).center())
    user.press("F2")
    user.type_into(QApplication.focusWidget(), text)


def text_at(matrix, row, column):
    return index_of(matrix, row, column).data()


def draw_a_reformer(user):
    user.new_project("planning")
    user.add_row("properties", {"Name": "RON"})
    user.add_row("materials", {"Name": "Crude", "Cost": 50})
    user.add_row("blends", {"Name": "Run"})
    for cut, share, octane in (("Naphtha", 0.3, 60), ("Residue", 0.7, 0)):
        user.add_row("cuts", {"Name": cut})
        user.add_row("yields", {"Crude": "Crude", "Blend": "Run", "Cut": cut, "Yield": share, "RON": octane})
    places = {
        "Ship": ("Supply", 80, 260),
        "CDU": ("CDU", 260, 260),
        "Pool": ("Pool", 420, 120),
        "Reformer": ("Unit", 580, 220),
        "Gasoline": ("Product", 780, 120),
        "Fuel": ("Product", 780, 380),
    }
    lines = [("Ship", "CDU"), ("CDU", "Pool"), ("Pool", "Reformer"), ("Pool", "Gasoline"), ("CDU", "Fuel")]
    user.draw(places, [*lines, ("Reformer", "Gasoline")])
    for name, fields in (
        ("Ship", {"material": "Crude"}),
        ("CDU", {"max_rate": 100}),
        ("Pool", {"cuts": ["Naphtha"]}),
        ("Gasoline", {"price": 90, "min_quality": {"RON": 90}}),
        ("Fuel", {"price": 45}),
    ):
        user.select(name)
        user.fill(**fields)


def test_a_cdu_a_reformer_and_two_products_are_drawn_and_solved(user):
    draw_a_reformer(user)
    assert "Reformer has no mode with a feed and yields. Give it one under Submodels." in user.problems()
    user.table("lines")
    user.type_cell(4, "Carries", "Residue")

    page = user.tab("Submodels")
    user.click(page.add_mode)
    type_at(user, page.yields, "+ feed", 0, "Reformer feed")
    assert text_at(page.yields, "Reformer feed", 1) == "Pool"
    for product, share in (("Reformate", "80%"), ("Gas", "0.2")):
        type_at(user, page.yields, "+ product", 0, product)
        type_at(user, page.yields, product, 2, share)
    assert "Say what Reformer → Gasoline carries: Reformer makes Reformate or Gas." in user.problems()
    type_at(user, page.yields, "Reformate", 1, "Gasoline")
    type_at(user, page.yields, "Gas", 1, "Fuel")
    type_at(user, page.qualities, "Reformate", 0, "feed + 40")
    assert len(user.project.plant.lines) == 7
    assert user.problems() == []

    # Of 30 of naphtha, x is reformed: 0.8 x at RON 100 carries a third as much at RON 60.
    reformed = 30 / (1 + 0.8 / 3)
    gasoline = 30 - 0.2 * reformed
    result = user.run()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(90 * gasoline + 45 * (100 - gasoline) - 5000)
    rows = result.to_json()["tables"]["unit_balances"]
    made = {row["material"]: row["amount"] for row in rows if row["unit"] == "Reformer"}
    assert made == pytest.approx(
        {"Reformer feed": reformed, "Reformate": 0.8 * reformed, "Gas": 0.2 * reformed}
    )


def test_a_shift_is_added_typed_deleted_and_undone(user):
    user.open("example:planning-fuels")
    before = user.project
    user.select("Reformer")
    page = user.tab("Submodels")
    assert text_at(page.yields, "Hydrogen", 1) == "Hydrogen header"
    user.click(page.yields.viewport(), page.yields.visualRect(index_of(page.yields, "Hydrogen", 3)).center())
    next(each for each in page.add_shift.menu().actions() if each.text() == "RON").trigger()
    type_at(user, page.yields, "Feed's base value", 4, "62")
    type_at(user, page.yields, "Reformate", 4, "0.004")
    shift = user.project.plant.yield_shifts[-1]
    assert (user.project.name(shift.mode), shift.base, shift.changes) == (
        "RON 102",
        62,
        {user.row("Reformate").id: 0.004},
    )
    user.click(page.delete_button)
    assert user.project.plant == before.plant
    for _ in range(4):
        user.press("Ctrl+Z")
    assert user.project == before


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("0.84", "0.84"),
        ("-3", "-3"),
        ("FEED", "feed"),
        ("10% of feed", "0.1 × feed"),
        ("1.3*feed - 2", "1.3 × feed - 2"),
        ("1e-3 x Sour VGO+0.5", "0.001 × Sour VGO + 0.5"),
    ],
)
def test_a_quality_rule_is_read_as_it_is_typed(user, typed, shown):
    user.open("example:planning-fuels")
    user.select("VGO treater")
    page = user.tab("Submodels")
    type_at(user, page.qualities, "Treated VGO", 0, typed)
    assert text_at(page.qualities, "Treated VGO", 0) == shown
