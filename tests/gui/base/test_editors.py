import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QToolButton


@pytest.fixture
def terminal(user):
    user.open("example:crude-1")
    return user


def faults(user):
    return [
        label.text()
        for label in user.window.inspector.form.findChildren(QLabel, "fault")
        if label.isVisible()
    ]


@pytest.mark.parametrize(
    ("typed", "value"), [("1234,5", 1234.5), ("1 234.56789012", 1234.56789012), ("2e3", 2000)]
)
def test_a_number_is_kept_as_typed(terminal, typed, value):
    terminal.select("Storage 1")
    terminal.fill(capacity=typed)
    assert terminal.row("Storage 1").capacity == value
    assert float(terminal.window.inspector.form.editor("capacity").text()) == value


@pytest.mark.parametrize(
    ("typed", "fault"),
    [
        ("-5", "Capacity must be at least 0, not -5"),
        ("lots", "not a number"),
        ("1,250", "two ways"),
        ("nan", "not a number"),
    ],
)
def test_a_bad_number_stays_on_screen_with_its_fault(terminal, typed, fault):
    terminal.select("Storage 1")
    terminal.fill(capacity=typed)
    assert terminal.row("Storage 1").capacity == 1000
    assert terminal.window.inspector.form.editor("capacity").text() == typed
    assert fault in faults(terminal)[0]
    terminal.press("Esc")
    assert faults(terminal) == []


def test_several_items_are_edited_in_one_step(terminal):
    before = terminal.project
    terminal.select("Storage 1", "Storage 2")
    assert (
        terminal.window.inspector.form.editor("content", terminal.row("A").id).placeholderText()
        == "Several values"
    )
    terminal.fill(content={"C": 7})
    assert [sorted(terminal.row(name).content.values()) for name in ("Storage 1", "Storage 2")] == [
        [7, 250],
        [7, 750],
    ]
    terminal.press("Ctrl+Z")
    assert terminal.project == before


def test_typing_is_not_lost_by_clicking_elsewhere(terminal):
    terminal.select("Storage 1")
    editor = terminal.window.inspector.form.editor("capacity")
    editor.setFocus()
    terminal.press("End")
    terminal.press("0")
    terminal.select("Storage 2")
    assert (terminal.row("Storage 1").capacity, terminal.row("Storage 2").capacity) == (10000, 1000)


def test_no_label_in_the_inspector_reads_markup(terminal):
    terminal.document.set_fields(terminal.row("A").id, name="<b>A")
    terminal.select("Storage 1")
    labels = [label for label in terminal.window.inspector.form.findChildren(QLabel) if "<b>" in label.text()]
    assert labels
    assert all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)


def test_a_method_and_its_options_live_under_advanced(terminal):
    terminal.select()
    terminal.fill(method="mos", slots=5)
    assert (terminal.document.study.run.method, terminal.document.study.run.options) == ("mos", {"slots": 5})


def test_times_read_and_are_typed_as_dates_once_there_is_a_start(terminal):
    terminal.select()
    terminal.fill(start="2027-03-01")
    page = terminal.table("cargoes")
    column = [cell.title for cell in page.model.columns].index("Arrival")
    assert page.model.index(1, column).data() == "2027-03-05"
    terminal.type_cell(1, "Arrival", "2027-03-06 12:00")
    assert terminal.row("Vessel 2").arrival == 5.5


def test_a_refused_cell_stays_open(terminal):
    terminal.table("cargoes")
    terminal.type_cell(0, "Content", "Z: 5")
    assert 'no "Z" among the materials' in terminal.window.banner.label.text()
    assert QApplication.focusWidget().text() == "Z: 5"
    terminal.type_into(QApplication.focusWidget(), "b: 5")
    assert terminal.row("Vessel 1").content == {terminal.row("B").id: 5}


def test_one_selection_everywhere(terminal):
    terminal.select("Charging 1")
    page = terminal.table("tanks")
    assert [page.model.rows[index.row()].name for index in page.grid.selectionModel().selectedRows()] == [
        "Charging 1"
    ]


def test_deleting_a_material_clears_it_from_tanks_and_cargoes(terminal):
    page = terminal.table("materials")
    terminal.click(page.grid.viewport(), page.grid.visualRect(page.model.index(0, 0)).center())
    terminal.click(page.delete_button)
    assert terminal.row("Storage 1").content == terminal.row("Vessel 1").content == {}
    assert any("Vessel 1" in problem for problem in terminal.problems())


def type_on(user, keys):
    """Every key is sent before the window gets a turn, as when a quick typist meets a busy computer."""
    for letter in keys:
        key = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}.get(letter) or letter
        QTest.keyClick(QApplication.focusWidget(), key)
    user.settle()


def test_rows_are_typed_as_in_a_spreadsheet(terminal):
    page = terminal.table("cargoes")
    terminal.click(page.grid.viewport(), page.grid.visualRect(page.model.index(2, 0)).center())
    type_on(terminal, "Third\tbe\t5\nFourth\t\t6\n")
    assert [(each.name, each.berth, each.arrival) for each in terminal.document.study.cargoes[2:]] == [
        ("Third", terminal.project.plant.supplies[0].id, 5),
        ("Fourth", None, 6),
    ]
    terminal.press("Ctrl+A")
    terminal.press("Ctrl+X")
    assert len(QApplication.clipboard().text().splitlines()) == 4
    assert terminal.document.study.cargoes == ()


def test_names_stay_in_view_when_a_wide_table_is_scrolled(terminal):
    page = terminal.table("tanks")
    page.grid.scrollTo(page.model.index(0, len(page.model.columns) - 1))
    assert page.model.headerData(0, Qt.Orientation.Vertical) == "1  Storage 1"


def test_a_rule_added_from_a_cold_stream_lands_under_cold(user):
    user.open("example:heat-10sp1")
    cold = next(stream for stream in user.project.plant.streams if stream.type == "cold")
    user.select(cold.name)
    user.click(
        next(each for each in user.window.inspector.findChildren(QToolButton) if "Match" in each.text())
    )
    user.click(user.window.workspace.current_page().add_button)
    assert [(rule.hot, rule.cold) for rule in user.document.study.match_rules] == [(None, cold.id)]


def test_a_material_is_made_where_it_is_needed(user):
    user.new_project("modes")
    user.drop("Tank", 300, 200)
    before = user.project
    user.answer("Naphtha")
    user.fill(material="New material…")
    assert user.row("Tank 1").material == user.row("Naphtha").id
    user.document.history.undo()
    assert user.project == before


def test_notes_are_edited_with_the_study(terminal):
    terminal.window.inspector.form.notes.setFocus()
    terminal.press("Ctrl+A")
    type_on(terminal, "From the\nMonday list")
    terminal.select("Storage 1")
    assert terminal.project.notes == "From the\nMonday list"


def test_the_refinery_study_offers_no_cost_that_it_ignores(user):
    user.open("example:refinery-small")
    offered = {editor.binding.column.name for editor in user.window.inspector.form.editors}
    for table in ("materials", "cargoes"):
        offered |= {cell.column.name for cell in user.table(table).model.columns}
    assert {"horizon", "cost", "arrival"} <= offered
    assert not offered & {"margin", "switch_cost", "waiting_cost", "unloading_cost", "demurrage"}


def test_a_cost_that_the_study_does_not_use_is_named_and_can_be_cleared(terminal):
    id = terminal.row("CDU 1").id
    terminal.window.document.set_fields(id, changeover_cost=7)
    terminal.settle()
    assert ['does not use "Changeover cost" of CDU 1' in each for each in terminal.problems()] == [True]
    terminal.select("CDU 1")
    terminal.fill(changeover_cost="0")
    assert terminal.problems() == []
    assert "Not used by this study" not in [line.text for line in terminal.window.inspector.form.lines]


def test_a_default_says_what_overrides_it(terminal):
    terminal.select("CDU 1")
    terminal.fill(max_rate="300")
    terminal.select()
    texts = [line.text for line in terminal.window.inspector.form.lines]
    assert texts[texts.index("Max feed rate") + 1] == "Overridden by CDU 1."
