import random

import pytest

import ullage
from cascade_cases import changed, inputs_of, lube, row, small_case, with_rows
from converters.cascade import convert
from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.line import Line
from ullage.plant.manifold import Manifold
from ullage.plant.materials import Material
from ullage.plant.modes import Mode
from ullage.plant.tank import Tank
from ullage.project.editing import remove_rows, set_fields, with_table
from ullage.project.model import TableAddress
from ullage.studies.cascade.data import Arrival, Lifting, StreamCost
from ullage.studies.cascade.drawing import Drawing

LUBE = lube("01")
IO, HO = row(LUBE, "IO").id, row(LUBE, "HO").id


def joined(source, target, project=LUBE):
    return with_rows(project, "lines", Line(source=row(project, source).id, target=row(project, target).id))


def cut(source, target, project=LUBE):
    return remove_rows(
        project, project.plant.routes[row(project, source).id, row(project, target).id].line_ids
    )


def with_side_unit():
    project = with_rows(LUBE, "continuous_units", ContinuousUnit(name="Spare"))
    project = with_rows(project, "tanks", Tank(name="In", material=IO), Tank(name="Out", material=IO))
    return joined("Spare", "Out", joined("In", "Spare", project))


def test_the_order_of_the_units_comes_from_the_lines():
    project = with_table(LUBE, TableAddress("continuous_units"), reversed(LUBE.plant.continuous_units))
    drawing = Drawing(inputs_of(project))
    assert [unit.name for unit in drawing.units] == ["FEU", "SDU", "HFU"]
    assert [tank.name for tank in drawing.streams[1].tanks] == [
        "HO feed",
        "HO ex FEU",
        "HO ex SDU",
        "HO product",
    ]
    assert ullage.check(project) == []


@pytest.mark.parametrize(
    ("project", "message"),
    [
        (cut("IO ex FEU", "SDU"), "IO ex FEU is filled by FEU but has no line to SDU"),
        (cut("FEU", "IO ex FEU"), "IO ex FEU feeds SDU but has no line from FEU"),
        (cut("IO feed", "FEU"), "Mode IO of FEU consumes IO, which has no tank there"),
        (cut("HFU", "IO product"), "Mode IO of HFU produces IO, which has no tank there"),
        (cut("Upstream", "HO feed"), "no supply has a line to HO feed"),
        (cut("HO product", "Dispatch"), "HO product has no line to an outlet"),
        (joined("FEU", "SDU"), "FEU runs straight into SDU"),
        (joined("IO feed", "HO feed"), "IO feed runs straight into HO feed"),
        (joined("IO ex FEU", "HFU"), "IO ex FEU feeds SDU and HFU"),
        (joined("IO ex FEU", "HFU", cut("IO ex FEU", "SDU")), "The tanks after FEU feed HFU and SDU"),
        (joined("IO product", "FEU"), "in a circle through FEU, SDU and HFU"),
        (with_side_unit(), "FEU and Spare each start a row of their own"),
        (changed(LUBE, "IO feed", material=None), "IO feed has no material"),
        (changed(LUBE, "IO feed", material=HO, content={}), "IO feed and HO feed each hold HO before FEU"),
        (changed(LUBE, "IO feed", content={HO: 1}), "IO feed is kept for IO but opens with HO"),
        (changed(LUBE, "IO feed", capacity=10), "above its capacity of 10 t"),
        (changed(LUBE, "IO feed", min_level=8000), "below its min level of 8,000 t"),
        (remove_rows(LUBE, [row(LUBE, "SDU: IO").id]), "SDU has no mode that consumes IO"),
        (changed(LUBE, "SDU: IO", produces={}), "Mode IO of SDU produces nothing"),
        (changed(LUBE, "SDU: IO", consumes={IO: 1, HO: 1}), "uses IO ex FEU and HO ex FEU at once"),
        (
            with_rows(LUBE, "modes", row(LUBE, "SDU: IO").but(id="fast", name="Fast")),
            "SDU consumes IO in the modes IO and Fast",
        ),
        (changed(LUBE, "SDU", initial_mode=row(LUBE, "FEU: IO").id), "which is none of its streams"),
        (with_rows(LUBE, "arrivals", Arrival()), "Arrival 4 has no stream"),
        (with_rows(LUBE, "stream_costs", StreamCost(stream=IO)), "IO has 2 rows of stream costs"),
    ],
)
def test_a_fault_is_named_where_it_is(project, message):
    [problem] = [problem for problem in ullage.check(project) if message in problem.message]
    assert problem.blocks
    assert problem.about


@pytest.mark.parametrize(
    ("project", "message"),
    [
        (with_rows(LUBE, "liftings", Lifting(stream=IO, period=31, amount=1)), "period 31 is left out"),
        (with_rows(LUBE, "liftings", Lifting(stream=IO, period=3, amount=1e5)), "can give only 10,000 t"),
        (with_rows(LUBE, "modes", Mode(name="Stop", unit=row(LUBE, "FEU").id)), "never chosen"),
        (joined("IO ex SDU", "Dispatch"), "Nothing flows from IO ex SDU to Dispatch"),
        (remove_rows(LUBE, [LUBE.studies[0].stream_costs[0].id]), "Spilling IO costs nothing"),
    ],
)
def test_what_is_probably_not_meant_is_a_warning(project, message):
    problems = ullage.check(project)
    assert any(message in problem.message for problem in problems)
    assert not any(problem.blocks for problem in problems)


def test_a_study_takes_only_its_own_units():
    project = with_side_unit()
    units = [row(project, name).id for name in ("FEU", "SDU", "HFU")]
    assert ullage.check(set_fields(project, {project.studies[0].id: {"units": units}})) == []


def test_manifolds_by_products_and_a_material_that_changes_on_the_way():
    project = convert(small_case())
    plain = ullage.solve(project).objective
    light = row(project, "Light").id
    project = with_rows(
        project, "materials", Material(id="waxy", name="Waxy"), Material(id="tar", name="Tar")
    )
    project = changed(project, "Light ex Extractor", material="waxy", content={"waxy": 20})
    project = changed(project, "Extractor: Light", produces={"waxy": 10, "tar": 1})
    project = changed(project, "Finisher: Light", consumes={"waxy": 10}, produces={light: 5})
    project = joined("Header", "Finisher", with_rows(project, "manifolds", Manifold(name="Header")))
    for tank in ("Light ex Extractor", "Heavy ex Extractor"):
        project = joined(tank, "Header", cut(tank, "Finisher", project))
    result = ullage.solve(project)
    assert (result.status, result.objective) == ("optimal", plain)
    assert {task.label for task in result.report.tasks} == {"Light", "Heavy"}


def test_a_damaged_drawing_is_either_solved_or_explained():
    whole = convert(small_case())
    outcomes = set()
    for seed in range(120):
        draw = random.Random(seed)
        project = remove_rows(whole, draw.sample(sorted(whole.plant.rows), draw.randint(0, 2)))
        names = [each.name for each in project.plant.equipment.values()]
        for _ in range(draw.randint(0, 2)):
            project = joined(*draw.sample(names, 2), project)
        if any(problem.blocks for problem in ullage.check(project)):
            outcomes.add("explained")
        else:
            result = ullage.solve(project, threads=1)
            assert result.status in ("optimal", "infeasible"), seed
            outcomes.add("solved")
    assert outcomes == {"explained", "solved"}
