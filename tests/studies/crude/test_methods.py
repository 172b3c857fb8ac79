import threading

import pytest

import ullage
from crude_cases import ids, inputs, random_farm, with_study, without_line
from synthetic.crude import large_site
from ullage.studies.crude.problem import build
from ullage.studies.crude.problem.site import Kind
from ullage.studies.crude.problem.superstructure import operations
from ullage.studies.crude.search.slivers import Slivers
from ullage.studies.crude.slots.model import exclusion_graph
from ullage.studies.crude.slots.sequencing import longest_word, sequencing_rule

PATIENT = 900


def example(name):
    return ullage.load(f"example:crude-{name}")


def reach(project, value, **settings):
    """Solve until the objective is as good as the value, or for None until there is any schedule."""
    stop = threading.Event()

    def watch(result):
        sign = 1 if result.sense == "max" else -1
        if result.objective is not None and (value is None or sign * (result.objective - value) > -0.006):
            stop.set()

    return ullage.solve(project, time_limit=PATIENT, stop=stop, watch=watch, **settings)


def numbered_as_in_the_thesis(name):
    site = build(inputs(example(name)))
    listed = operations(site)
    in_order = sorted(
        range(len(listed)), key=lambda v: (-listed[v].kind, listed[v].sources, listed[v].target)
    )
    return site, listed, {v: number for number, v in enumerate(in_order, 1)}


def test_the_cliques_of_crude_2_are_those_of_table_4_1():
    site, listed, numbers = numbered_as_in_the_thesis("2")
    cliques = [sorted(numbers[v] for v in clique) for clique in exclusion_graph(site, listed).cliques]
    assert sorted(clique for clique in cliques if len(clique) == 3) == [
        [1, 2, 3],
        [5, 12, 13],
        [7, 12, 13],
        [9, 12, 13],
    ]
    assert len(cliques) == 17


def test_the_sequencing_rule_of_crude_1_is_that_of_table_4_3():
    site, listed, numbers = numbered_as_in_the_thesis("1")
    rule = sequencing_rule(site, listed, exclusion_graph(site, listed))

    def words(state, word):
        yield word
        for v, following in rule.moves[state].items():
            letter = str(numbers[v])
            out_of_turn = listed[v].kind is Kind.UNLOADING and (letter in word or "2" in word)
            if not out_of_turn and (listed[v].kind is Kind.FEED) == (word == ""):
                yield from words(following, word + letter)

    found = [word for word in words(0, "") if word.startswith("7")]
    assert [sum(len(word) == n for word in found) for n in range(1, 9)] == [1, 4, 8, 10, 8, 4, 1, 0]
    assert "7461426" in found
    assert longest_word(site, listed, rule) == 13


@pytest.mark.parametrize(("method", "slots"), [("mos-sst", 6), ("mos-fst", 8), ("sos", 10)])
def test_each_time_representation_solves_crude_1(method, slots):
    result = reach(example("1"), 7975, method=method, options={"slots": slots})
    assert result.objective == pytest.approx(7975)
    if method == "mos-fst":
        assert all(each.start == round(each.start) for each in result.plan.transfers)


def test_mos_finds_its_own_number_of_slots():
    result = ullage.solve(example("1"), method="mos", time_limit=PATIENT)
    assert (result.status, result.objective) == ("feasible", pytest.approx(7975))
    assert (result.log.bound, result.log.bound_note) == (pytest.approx(7975), "with up to 6 priority slots")
    assert result.log.proven_bound == pytest.approx(8000)


def test_too_few_slots_are_no_proof():
    result = ullage.solve(example("1"), method="mos", options={"slots": 3}, time_limit=PATIENT)
    assert result.status == "unknown"
    assert "Allow more slots" in result.log.causes[0].message


def test_global_closes_the_gap_that_mixing_leaves():
    settings = {"options": {"slots": 3}, "time_limit": PATIENT}
    first, last = (ullage.solve(random_farm(3), method=method, **settings) for method in ("mos", "global"))
    assert first.log.bound > 1.001 * first.objective
    assert last.objective >= first.objective - 1e-6
    assert last.log.bound == pytest.approx(last.objective, rel=1e-5)


def test_mccormick_cuts_tighten_the_bound_on_logistics():
    project = with_study(example("3"), objective="logistics")
    loose, tight = (
        ullage.solve(project, method="mos", options={"slots": 3, "cuts": cuts}, time_limit=PATIENT)
        for cuts in (False, True)
    )
    assert loose.log.bound < tight.log.bound <= tight.objective


@pytest.mark.parametrize(
    ("name", "objective", "value"),
    [("1", "margin", 7975), ("3", "margin", 8544.89), ("1", "logistics", 222.35)],
)
def test_auto_reaches_the_best_known_values(name, objective, value):
    result = reach(example(name), value, options={"objective": objective, "iterations": 200})
    assert result.objective == pytest.approx(value, abs=0.05)


def test_auto_ends_by_itself_on_a_small_farm():
    result = ullage.solve(example("1"), time_limit=PATIENT, threads=2)
    assert (result.objective, result.log.ending) == (pytest.approx(7975), "finished")
    assert "priority slots" in result.log.bound_note


def test_a_seed_repeats_a_search():
    first, again = (
        ullage.solve(example("1"), seed=5, options={"iterations": 1}, time_limit=PATIENT) for _ in "12"
    )
    assert first.plan == again.plan


def test_deleting_a_line_changes_the_plan():
    project = example("1")
    ends = (ids(project)["Storage 2"], ids(project)["Charging 1"])
    before, after = (
        reach(each, value, options={"iterations": 20})
        for each, value in ((project, 7975), (without_line(project, "Storage 2", "Charging 1"), None))
    )
    assert ends in {(each.source, each.target) for each in before.plan.transfers}
    assert ends not in {(each.source, each.target) for each in after.plan.transfers}
    assert after.objective < before.objective


def test_a_month_is_scheduled_within_its_bound():
    result = reach(example("month"), 52_000, options={"iterations": 20})
    assert 52_000 < result.objective < result.log.proven_bound


def test_rolling_keeps_every_rule_across_its_windows():
    result = ullage.solve(large_site(45, cdus=2), method="rolling", time_limit=PATIENT)
    assert result.status == "feasible"


def test_the_terminal_is_scheduled():
    assert reach(example("terminal"), None, options={"iterations": 20}).status == "feasible"


def test_a_farm_too_large_for_a_slot_model_is_refused():
    result = ullage.solve(large_site(), method="mos")
    assert "too large for mos" in result.log.causes[0].message


@pytest.mark.parametrize(("seed", "scale"), [(2, 1e3), (3, 1e-2), (8, 1), (9, 1), (17, 1), (18, 1e4)])
def test_the_slot_model_and_the_search_agree_with_the_replay(seed, scale, caplog):
    """Each bound holds for the other method's schedule, and the replay refuses nothing that either offers."""
    caplog.set_level("INFO", "ullage")
    project = random_farm(seed, scale)
    slots = ullage.solve(project, method="mos", options={"slots": 4, "cuts": False}, time_limit=PATIENT)
    search = reach(project, None, options={"iterations": 10})
    sign = 1 if slots.sense == "max" else -1
    for result in (slots, search):
        assert sign * result.objective <= sign * result.log.proven_bound
    assert slots.log.bound is not None
    assert "refused" not in caplog.text


def test_slivers_go_only_where_nothing_is_lost(monkeypatch):
    def rolled():
        result = ullage.solve(example("month"), method="rolling", time_limit=PATIENT)
        assert result.status == "feasible"
        return result.objective, sum(transfer.amount < 25 for transfer in result.plan.transfers)

    margin, slivers = rolled()
    monkeypatch.setattr(Slivers, "removed_from", lambda self, schedule, budget: schedule)
    untidy_margin, untidy_slivers = rolled()
    assert slivers < untidy_slivers
    assert margin >= untidy_margin - 0.005
