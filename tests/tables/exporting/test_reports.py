"""What a report tells the operators."""

from dataclasses import replace
from datetime import datetime

import ullage
from table_cases import named, solved
from ullage.plant.measures import Measures
from ullage.project.editing import set_fields
from ullage.solving.reports.charts import Series, Track
from ullage.solving.reports.report import Report, Task
from ullage.tables.exporting.instructions import daily_instructions
from ullage.tables.exporting.report import report_html

REPORT = Report(
    horizon=5,
    tasks=[
        Task(resource="CDU", source="T1", label="Feed", start=0, end=5, amount=500, lane=""),
        Task(resource="T2", source="Ship", label="Unload", start=0.5, end=1, amount=100, lane=""),
    ],
    tracks=[Track(title="T1", unit="", group="", is_level=True, series=[Series("", [0, 5], [600, 100])])],
)


def _digest(day):
    times = [[(each.start, each.end) for each in tasks] for tasks in (day.starting, day.running)]
    return day.title, *times, day.levels[0][1]


def test_each_day_has_what_starts_what_runs_on_and_the_closing_stock():
    days = daily_instructions(Measures(), REPORT)
    assert list(map(_digest, days)) == [
        ("Day 1", [("00:00", "day 5, 24:00"), ("12:00", "24:00")], [], "500"),
        ("Day 2 to Day 4", [], [("day 1, 00:00", "day 5, 24:00")], "200"),
        ("Day 5", [], [("day 1, 00:00", "24:00")], "100"),
    ]
    assert [each.rate for each in days[0].starting] == ["100", "200"]


def test_with_a_start_date_days_run_from_midnight_to_midnight():
    days = daily_instructions(Measures(start=datetime(2027, 3, 1, 18)), REPORT)
    assert list(map(_digest, days[:2])) == [
        ("Monday 1 March 2027", [("18:00", "Sat 6 Mar, 18:00")], [], "575"),
        ("Tuesday 2 March 2027", [("06:00", "18:00")], [("Mon 1 Mar, 18:00", "Sat 6 Mar, 18:00")], "475"),
    ]


def test_a_report_owns_up_to_violations_age_and_failure():
    project = solved("crude-1")
    result = project.results[0]
    html = report_html(project, result, "my plant.ullage", ())
    assert all(
        part in html for part in ("Instructions for each day", "None. The plan was replayed", "--seed 0")
    )
    assert "ullage solve &#34;my plant.ullage&#34;" in html
    edited = set_fields(project, {named(project, "Charging 1").id: {"capacity": 10}})
    assert "Out of date" in report_html(edited, result, "", ())
    broken = ullage.Result(result.kind, edited.inputs(edited.study()), result.log, result.plan)
    assert broken.verdict.violations[0].message in report_html(edited, broken, "", ())
    assert "No plan found" in report_html(project, replace(result, plan=None), "", ())
