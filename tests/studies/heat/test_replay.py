import pytest

from heat_cases import project_of
from ullage.studies.heat.data import HeatPlan, Match
from ullage.studies.heat.replay import replay

# Shifted, H1 runs from 195 to 95 and C1 from 45 to 145, with the utilities at 295, 245 and 15.
STREAMS = [
    ("H1", "hot", 200, 100, 100),
    ("C1", "cold", 40, 140, 150),
    ("HP", "hot utility", 300, None, 9),
    ("MP", "hot utility", 250, None, 5),
    ("Water", "cold utility", 10, None, 1),
]
RECOVERY, HEATER = ("H1", "C1", 195, 45, 100), ("MP", "C1", 245, 195, 50)


def faults(matches, rules=(), streams=STREAMS):
    project = project_of(streams, rules)
    ids = {stream.name: stream.id for stream in project.plant.streams}
    plan = HeatPlan(
        matches=[Match(hot=ids[hot], cold=ids[cold], portions=[portion]) for hot, cold, *portion in matches]
    )
    return [violation.message for violation in replay(project.inputs(project.study()), plan).violations]


def test_a_sound_network_passes():
    assert faults([RECOVERY, HEATER]) == []
    assert faults([RECOVERY, HEATER], [("H1", "C1", "require", 100), ("HP", "C1", "forbid")]) == []


@pytest.mark.parametrize(
    ("matches", "rules", "words"),
    [
        ([RECOVERY], [], "C1 exchanges 100 kW, but its duty is 150 kW"),
        ([], [], "H1 exchanges 0 kW"),
        ([("H1", "C1", 245, 195, 100), HEATER], [], "H1 gives 100 kW at a higher temperature than it has"),
        ([("H1", "C1", 45, 15, 100), HEATER], [], "C1 gets 100 kW that is too cold"),
        ([RECOVERY, ("MP", "C1", 295, 245, 50)], [], "MP gives 50 kW at a higher temperature"),
        ([("C1", "H1", 195, 45, 100)], [], "does not join a hot stream to a cold one"),
        ([("H1", "C1", 295, 15, 100), HEATER], [], "do not fit these streams"),
        ([("H1", "C1", 195, 45, -1)], [], "do not fit these streams"),
        ([RECOVERY, HEATER], [("H1", "C1", "forbid")], "H1 heats C1, which is forbidden"),
        ([RECOVERY, HEATER], [("HP", "C1", "require")], "HP must give C1 at least 1.5 kW"),
        ([RECOVERY, HEATER], [("MP", "C1", "require", 60)], "MP must give C1 at least 60 kW"),
        ([RECOVERY, ("HP", "C1", 245, 195, 50)], [], "MP could do some of the work of HP for less"),
        ([("H1", "Water", 45, 15, 100), ("MP", "C1", 245, 195, 150)], [], "could be recovered to save MP"),
    ],
)
def test_each_broken_rule_is_found(matches, rules, words):
    assert any(words in message for message in faults(matches, rules))


def test_more_utility_is_right_when_recovery_is_forbidden():
    assert faults([("H1", "Water", 45, 15, 100), ("MP", "C1", 245, 195, 150)], [("H1", "C1", "forbid")]) == []


def test_a_vapour_cannot_heat_anything_above_its_own_temperature():
    streams = [("Vapour", "hot", 100, 100, 10), ("C1", "cold", 90, 110, 10)]
    assert "Vapour gives 10 kW at a higher" in faults([("Vapour", "C1", 115, 95, 10)], streams=streams)[0]
