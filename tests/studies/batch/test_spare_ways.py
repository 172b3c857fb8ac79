"""An order can pass between two units while any way between them is in service."""

from random import Random

import pytest

import ullage
from batch_cases import plant, random_case
from relations import with_a_spare_way
from studies.piped_plants import with_study
from ullage.solving.schedules.desk import Outage


def two_headers(*outages):
    builder = ullage.ProjectBuilder(time="hour")
    builder.add_study("batch")
    for name in ("Mixer", "Dryer"):
        builder.add("batch_units", name=name)
    for name in ("Header 1", "Header 2"):
        builder.add("manifolds", name=name)
        builder.connect("Mixer", name)
        builder.connect(name, "Dryer")
    builder.add("orders", name="Red", times={"Mixer": 2, "Dryer": 3})
    for number, start, end in outages:
        builder.add("outages", equipment=f"Header {number}", start=start, end=end)
    return builder.build()


@pytest.mark.parametrize("method", ["auto", "cp"])
@pytest.mark.parametrize(
    ("outages", "makespan"),
    [([(1, 0, 100)], 5), ([(2, 0, 100)], 5), ([(1, 0, 3), (2, 3, 100)], 5), ([(1, 0, 100), (2, 4, 6)], 9)],
)
def test_a_spare_header_takes_over(method, outages, makespan):
    result = ullage.solve(two_headers(*outages), method=method, threads=1)
    assert (result.status, result.objective) == ("optimal", makespan)


def test_a_task_lights_up_the_way_that_is_in_service():
    result = ullage.solve(two_headers((1, 0, 100)), threads=1)
    assert list(map(result.inputs.name, result.report.tasks[1].lines)) == [
        "Mixer → Header 2",
        "Header 2 → Dryer",
    ]


@pytest.mark.parametrize("seed", range(6))
def test_two_ways_are_as_one_that_is_out_while_both_are(seed):
    single, draw = plant(**random_case(seed, stages=2)), Random(seed)
    double = with_a_spare_way(single, draw)
    into, onward = double.plant.lines[-2:]
    start, end = draw.randint(1, 5), draw.randint(6, 12)
    direct = Outage(equipment=into.source, to=onward.target, start=start, end=end)
    outages = [direct.but(start=0), Outage(equipment=into.target, start=start, end=100)]
    one, two = (
        ullage.solve(each, threads=1)
        for each in (with_study(single, outages=[direct]), with_study(double, outages=outages))
    )
    assert (two.status, two.objective) == (one.status, one.objective)
