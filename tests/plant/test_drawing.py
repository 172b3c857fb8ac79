import random

import pytest
from pydantic import ValidationError

import ullage
from ullage.plant.columns import columns, tables
from ullage.plant.layout import lay_out
from ullage.plant.measures import Measures, figure
from ullage.plant.plant import Plant
from ullage.studies import KIND_NAMES, study_kind

MODELS = [
    *(table.row for table in tables(Plant).values()),
    *(kind.data for kind in map(study_kind, KIND_NAMES)),
    *(table.row for kind in map(study_kind, KIND_NAMES) for table in tables(kind.data).values()),
]


def test_every_field_has_help_and_keeps_its_own_limits():
    for model in MODELS:
        ends = {"source": "a", "target": "b"} if model.noun == "line" else {}
        for column in columns(model):
            assert column.help or column.hidden, (model, column.name)
            if column.kind == "number" and column.limits.startswith(("at least 0", "more than 0")):
                with pytest.raises(ValidationError):
                    model(**ends, **{column.name: -1})


def test_a_route_through_manifolds_takes_the_widest_way():
    builder = ullage.ProjectBuilder()
    for table, name in (
        ("tanks", "A"),
        ("tanks", "B"),
        ("tanks", "C"),
        ("manifolds", "M"),
        ("manifolds", "N"),
    ):
        builder.add(table, name=name)
    for source, target, most in (
        ("A", "B", 10),
        ("A", "M", 80),
        ("M", "N", None),
        ("N", "M", 5),
        ("N", "B", 50),
        ("B", "C", 1),
    ):
        builder.connect(source, target, max_rate=most)
    project = builder.build()
    found = {
        (project.name(a), project.name(b)): route.max_rate for (a, b), route in project.plant.routes.items()
    }
    assert found == {("A", "B"): 60, ("B", "C"): 1}


@pytest.mark.parametrize("seed", range(10))
def test_layout_puts_nothing_on_top_of_anything(seed):
    chance, builder = random.Random(seed), ullage.ProjectBuilder()
    names = [f"T{number}" for number in range(chance.randint(2, 25))]
    for name in names:
        builder.add("tanks", name=name)
    for pair in {tuple(chance.sample(names, 2)) for _ in range(chance.randint(0, 30))}:
        builder.connect(*pair)
    places = list(lay_out(builder.build().plant).values())
    assert len(places) == len(names)
    assert all(
        abs(a[0] - b[0]) >= 140 or abs(a[1] - b[1]) >= 110 for n, a in enumerate(places) for b in places[:n]
    )


def test_figures_and_times_read_plainly():
    assert [figure(each) for each in (10117.4649, 0.015, 1e7, -0.0, 1000)] == [
        "10,117.5",
        "0.015",
        "10,000,000",
        "0",
        "1,000",
    ]
    assert Measures().moment(2.5) == "day 2.5"
    assert Measures(start="2027-01-04").moment(2.5) == "Wed 6 Jan 12:00"
