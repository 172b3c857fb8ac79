import pytest

import ullage
from studies.production.plants import changed, id_of, problems, two_steps, with_a_still
from ullage.project import editing


def found(project):
    return [(each.severity, each.message) for each in problems(project)]


def only(project, severity, words):
    return [(kind, words in message) for kind, message in found(project)] == [(severity, True)]


def test_a_whole_plant_has_no_problem_and_an_empty_one_says_where_to_begin():
    assert found(with_a_still(two_steps()).build()) == []
    assert only(editing.add_study(ullage.Project(), "production"), "incomplete", "Draw a unit")


@pytest.mark.parametrize(
    ("name", "fields", "severity", "words"),
    [
        ("Unit task 1", {"max_batch": None}, "incomplete", "React on Reactor: fill in Max batch"),
        ("Unit task 1", {"time": 0}, "incomplete", "fill in Time"),
        ("Sales", {"price": 0}, "warning", "Nothing needs to be made"),
        ("Reactor → Buffer", {"max_rate": 5}, "warning", 'does not use "Max rate" of Reactor → Buffer'),
        ("Reactor", {"volume": 5}, "warning", 'does not use "Volume"'),
        ("Buffer", {"min_level": 5}, "incomplete", "below its min level"),
        ("Production schedule", {"objective": "makespan"}, "warning", "Mark shipments as firm"),
    ],
)
def test_a_field(name, fields, severity, words):
    assert only(changed(two_steps().build(), name, **fields), severity, words)


PIN = {"resource": "Reactor", "subject": "React", "start": 0, "end": 2, "amount": 5}


@pytest.mark.parametrize(
    ("rows", "severity", "words"),
    [
        (
            [("unit_tasks", {"unit": "Dryer", "task": "Drying", "max_batch": 1, "time": 1})],
            "incomplete",
            "listed 2 times",
        ),
        ([("tasks", {"name": "Spare", "takes": {"Raw": 1}})], "warning", "No unit runs Spare"),
        ([("shipments", {"material": "Raw", "amount": 1})], "incomplete", "no tank or outlet holds it"),
        ([("shipments", {"material": "Dry", "amount": 1, "time": 9})], "warning", "beyond the horizon"),
        (
            [
                ("deliveries", {"target": "Buffer", "time": 2, "amount": 1}),
                ("outages", {"equipment": "Buffer", "end": 3}),
            ],
            "incomplete",
            "while Buffer is out of service",
        ),
        ([("unit_states", {"unit": "Dryer", "task": "React"})], "incomplete", "not one of its tasks"),
        (
            [
                ("outlets", {"name": "Resale", "material": "Raw", "price": 1}),
                ("lines", {"source": "Feed", "target": "Resale"}),
            ],
            "incomplete",
            "neither has a limit",
        ),
        ([("pins", PIN | {"amount": None})], "incomplete", "has no amount"),
        ([("pins", PIN | {"end": 3})], "impossible", "lasts 3 hours, but takes 2 hours"),
        ([("pins", PIN), ("outages", {"equipment": "Reactor"})], "impossible", "out of service"),
        ([("pins", PIN), ("pins", PIN | {"start": 1, "end": 3})], "impossible", "before React has ended"),
    ],
)
def test_a_row(rows, severity, words):
    builder = two_steps()
    for table, fields in rows:
        builder.add(table, **fields)
    assert only(builder.build(), severity, words)


def test_a_unit_without_its_line_says_which_to_draw():
    project = two_steps().build()
    assert found(editing.remove_rows(project, [id_of(project, "Buffer → Dryer")])) == [
        (
            "warning",
            "Dryer cannot run Drying. No line brings it Wet. "
            "Draw a line to Dryer from Buffer, or from a batch unit that gives it.",
        )
    ]


def test_a_max_rate_that_batches_pass_by_is_named():
    builder = two_steps()
    builder.add("manifolds", name="Header")
    builder.add("continuous_units", name="Still")
    builder.add("modes", name="Distil", unit="Still", consumes={"Wet": 4}, produces={"Dry": 4})
    builder.connect("Buffer", "Header", max_rate=5)
    for ends in (("Header", "Dryer"), ("Header", "Still"), ("Still", "Sales")):
        builder.connect(*ends)
    assert only(builder.build(), "warning", "Buffer → Header holds only for steady flows")


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ({"Unit task 1": {"time": 9}}, "longer than the horizon"),
        ({"Break": {"every": 2}}, "longest stretch with Reactor available is 1 hour"),
        ({"Unit task 1": {"min_batch": 8}, "Buffer": {"capacity": 5}}, "Buffer can hold only 5 t"),
        ({"Buffer → Still": {"max_rate": 1}}, "its lines carry 1 t/hour"),
    ],
)
def test_a_task_that_can_never_fit_says_why(edits, words):
    builder = with_a_still(two_steps())
    builder.add("calendar", name="Break", equipment=["Reactor"], start=0, end=1)
    project = builder.build()
    project = editing.remove_rows(project, [id_of(project, "Dryer"), id_of(project, "Drying")])
    for name, fields in edits.items():
        project = changed(project, name, **fields)
    assert only(project, "warning", words)
