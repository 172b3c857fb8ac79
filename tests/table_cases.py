"""Small projects and short cuts for the tests of tables and files."""

import threading
from functools import cache
from pathlib import Path

import ullage
from ullage.project.examples import examples
from ullage.tables.api import import_tables
from ullage.tables.importing import Imported, import_sheets
from ullage.tables.matching.tables import Choices
from ullage.tables.reading.delimited import parse_delimited
from ullage_resources import example_paths

FOLDER = Path(__file__).parent / "tables"
_LARGEST_FIRST = sorted(examples(), key=lambda each: -example_paths()[each.name].stat().st_size)
SMALL_EXAMPLES = sorted({each.kind: each.name for each in _LARGEST_FIRST}.values())
"""One for each kind of study."""


@cache
def example(name: str) -> ullage.Project:
    return ullage.load(f"example:{name}")


@cache
def farm(**measures) -> ullage.Project:
    """A berth, two tanks and a unit in a row, in m³."""
    builder = ullage.ProjectBuilder(**{"amount": "m³"} | measures)
    builder.add("properties", name="Sulphur", unit="% wt")
    builder.add("materials", name="Light")
    builder.add("materials", name="Heavy")
    builder.add("supplies", name="Berth")
    builder.add("tanks", name="T1", capacity=500, min_level=20, content={"Light": 100})
    builder.add("tanks", name="T2", capacity=800, content={"Light": 100, "Heavy": 300})
    builder.add("continuous_units", name="CDU")
    for source, target in (("Berth", "T1"), ("T1", "T2"), ("T2", "CDU")):
        builder.connect(source, target)
    return builder.build()


def import_text(project: ullage.Project, text: str, **choices) -> Imported:
    return import_sheets(project, [parse_delimited(text, "data.csv")], Choices(**choices))


def import_file(project: ullage.Project, path: Path, **choices) -> Imported:
    return import_tables(project, path, **choices)


@cache
def solved(name: str) -> ullage.Project:
    """An example with a result: the first plan that is found."""
    stop = threading.Event()
    result = ullage.solve(
        example(name), threads=1, time_limit=120, stop=stop, watch=lambda so_far: so_far.plan and stop.set()
    )
    return example(name).with_result(result)


def named(project: ullage.Project, name: str):
    return next(row for row in project.rows.values() if getattr(row, "name", None) == name)


def held(project: ullage.Project, tank: str) -> dict[str, float]:
    return {project.name(id): amount for id, amount in named(project, tank).content.items()}
