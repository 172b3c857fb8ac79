from dataclasses import replace
from random import Random

import pytest

import ullage
from ullage.project.editing import set_fields
from ullage.project.examples import examples
from ullage.solving.result import Result, RunLog
from ullage.studies import study_kind
from ullage.studies.crude.data import CrudePlan, Transfer
from ullage.sweeps.findings import risk_findings
from ullage.sweeps.hazards import usual_hazards
from ullage.sweeps.quantities import find_quantity, quantities, row_subjects, table_subjects
from ullage.sweeps.risk import Risk


def terminal():
    """A ship due on day 1 is unloaded from day 1.5, while the CDU is fed at 95% of the highest rate."""
    builder = ullage.ProjectBuilder()
    builder.add_study("crude", horizon=4, max_feed_rate=100)
    builder.add("materials", name="Crude", margin=1)
    builder.add("supplies", name="Berth")
    builder.add("tanks", name="Storage")
    builder.add("tanks", name="Charging", content={"Crude": 500})
    builder.add("continuous_units", name="CDU")
    builder.add("cargoes", name="Ship", berth="Berth", arrival=1, content={"Crude": 100})
    for ends in (("Berth", "Storage"), ("Storage", "Charging"), ("Charging", "CDU")):
        builder.connect(*ends)
    project = builder.build()
    id = {project.name(id): id for id in project.rows}
    transfers = [
        Transfer(source=id["Ship"], target=id["Storage"], start=1.5, end=2.5, amount=100),
        Transfer(source=id["Charging"], target=id["CDU"], start=0, end=4, amount=380),
    ]
    log = RunLog(method="auto", seed=0, seconds=0, ending="finished")
    return project, Result(
        study_kind("crude"), project.inputs(project.studies[0]), log, CrudePlan(transfers=transfers)
    )


def risk(name, **changes):
    project, result = terminal()
    hazard = next(each for each in usual_hazards(project, project.studies[0]) if each.name == name)
    return Risk(project, result, replace(hazard, **changes), 200)


def test_a_plan_breaks_exactly_when_the_ship_is_later_than_its_slack():
    test = risk("late-ships", chance=100)
    samples = list(test.run())
    assert all(sample.breaks == (sample.struck["Ship"] > 0.5) for sample in samples)
    assert samples == list(test.run())
    (place,) = risk_findings(test, samples).tables[1].rows
    assert (place["where"], place["time"]) == ("Storage", 1.5)
    assert "Ship" in place["message"]
    assert 40 < place["share"] < 60


def test_lower_rates_strike_only_as_often_as_asked():
    samples = list(risk("lower-rates", low=-10, high=-6, chance=25).run())
    assert all(sample.breaks == bool(sample.struck) for sample in samples)
    assert 30 < sum(sample.breaks for sample in samples) < 70


def test_what_cannot_be_tested_is_refused():
    with pytest.raises(ullage.UllageError, match="Ship: Arrival"):
        risk("late-ships", low=-5)
    with pytest.raises(ullage.UllageError, match="chance"):
        risk("late-ships", chance=0)
    test = risk("late-ships")
    with pytest.raises(ullage.UllageError, match="out of date"):
        replace(test, project=set_fields(test.project, {test.study.id: {"horizon": 5}}))


@pytest.mark.parametrize("name", {example.kind: example.name for example in reversed(examples())}.values())
def test_every_kind_of_study_has_numbers_to_vary(name):
    project = ullage.load(f"example:{name}")
    study = project.studies[0]
    tables = table_subjects(project, study)
    assert tables
    for table in tables:
        for subject in (table, next(row_subjects(project, table))):
            for quantity in quantities(project, study, subject)[:2]:
                assert find_quantity(project, study, quantity.name) == quantity
    for hazard in usual_hazards(project, study):
        hazard.check(project)
        assert replace(hazard, chance=100).strike(project, Random(0))[0] != project
