"""What is missing or contradictory in the streams and the match rules."""

import math
from collections.abc import Iterator

from ullage.errors import UllageError
from ullage.plant.heat_stream import HeatStream
from ullage.plant.measures import Measures
from ullage.plant.problems import Problem
from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.checks.unused import unused_limits
from ullage.solving.study import Inputs
from ullage.studies.heat.data import HeatStudy

MOST_STREAMS = 1000
_SMALLEST_SHARE = 1e-8
_ABSOLUTE_ZERO = {"°C": -273.15, "K": 0.0, "°F": -459.67}
_HOTTEST = 1e5
_CHECKING_SECONDS = 0.3


def check(inputs: Inputs[HeatStudy]) -> list[Problem]:
    problems = data_problems(inputs)
    if any(problem.blocks for problem in problems):
        return problems
    from ullage.studies.heat.targets import find_targets
    from ullage.studies.heat.targets.intervals import cut_into_intervals
    from ullage.studies.heat.targets.reach import crossings, obstacles

    intervals = cut_into_intervals(inputs)
    try:
        targets = find_targets(intervals, Budget(_CHECKING_SECONDS))
    except OutOfTime:
        return problems  # a run has the time, and reports whatever this would have
    except UllageError as error:
        return [*problems, Problem(str(error), (inputs.study.id,))]
    describe = crossings if targets.feasible else obstacles
    return [*problems, *describe(inputs.measures, intervals, targets)]


def data_problems(inputs: Inputs[HeatStudy]) -> list[Problem]:
    """Those that show without any calculation."""
    streams = inputs.plant.streams
    if len(streams) > MOST_STREAMS:
        message = (
            f"There are {len(streams):,} streams, and a study takes {MOST_STREAMS:,}. Merge or delete some."
        )
        return [Problem(message, (inputs.study.id,))]
    problems = [problem for stream in streams for problem in stream_problems(inputs.measures, stream)]
    if not any(problem.blocks for problem in problems):
        problems += _load_problems(inputs)
        problems += _price_problems(inputs)
    unpriced = {stream.id: ("price",) for stream in streams if stream.load and not stream.is_utility}
    return [*problems, *_rule_problems(inputs), *unused_limits(inputs, unpriced, unpriced)]


def stream_problems(measures: Measures, stream: HeatStream) -> Iterator[Problem]:
    name, about = stream.name, (stream.id,)
    supply, target = stream.supply_temperature, stream.target_temperature
    if supply is None or (target is None and not stream.is_utility):
        missing = "supply" if supply is None else "target"
        yield Problem(f"{name} has no {missing} temperature. Enter one.", about)
        return
    target = supply if target is None else target
    start, end = (measures.quantity(each, "{temperature}") for each in (supply, target))
    if min(supply, target) < _ABSOLUTE_ZERO[measures.temperature]:
        coldest = start if supply < target else end
        yield Problem(f"{name}: {coldest} is below absolute zero. Correct it, or the project's scale.", about)
    elif max(supply, target, abs(stream.temperature_shift or 0.0)) > _HOTTEST:
        yield Problem(f"{name} has a temperature or a shift beyond {_HOTTEST:,.0f}. Correct it.", about)
    elif target > supply if stream.is_hot else target < supply:
        kind = stream.type if stream.is_utility else f"{stream.type} stream"
        other = stream.type.replace(*(("hot", "cold") if stream.is_hot else ("cold", "hot")))
        yield Problem(
            f"{name} is a {kind} but goes from {start} {'up' if stream.is_hot else 'down'} to {end}. "
            f'Swap the temperatures, or change its type to "{other}".',
            about,
            "warning" if stream.is_utility else "incomplete",
        )
    if (stream.temperature_shift or 0.0) < 0:
        yield Problem(
            f"{name} has a negative shift, so temperatures may cross. Check its sign.", about, "warning"
        )
    if not stream.is_utility:
        yield from _duty_problems(measures, stream, abs(supply - target))
    elif stream.duty or stream.heat_capacity_flow:
        message = f"{name} is a utility, so its load is calculated. Clear its duty and heat capacity flow."
        yield Problem(message, about, "warning")


def _duty_problems(measures: Measures, stream: HeatStream, span: float) -> Iterator[Problem]:
    name, about, flow = stream.name, (stream.id,), stream.heat_capacity_flow
    if stream.duty is None and not span:
        change = "condenses" if stream.is_hot else "boils"
        yield Problem(f"{name} {change} at one temperature, so it needs a duty. Enter one.", about)
    elif stream.duty is None and flow is None:
        yield Problem(f"{name} has neither a heat capacity flow nor a duty. Enter one of them.", about)
    elif not stream.load:
        yield Problem(f"{name} has no heat to exchange, and is left out.", about, "warning")
    elif flow and span and not math.isclose(flow * span, stream.load, rel_tol=0.01):
        given, implied = (measures.quantity(each, "{power}") for each in (stream.load, flow * span))
        message = (
            f"{name} has a duty of {given}, but its heat capacity flow gives {implied}. Clear one of them."
        )
        yield Problem(message, about)


def _load_problems(inputs: Inputs[HeatStudy]) -> Iterator[Problem]:
    process = [stream for stream in inputs.plant.streams if not stream.is_utility]
    total = sum(stream.load for stream in process)
    if total < 1e-12:
        message = "There is nothing to heat or cool. Add hot and cold streams on the flowsheet or in Streams."
        yield Problem(message, (inputs.study.id,))
    for stream in process:
        if 0 < stream.load < _SMALLEST_SHARE * total:
            yield Problem(
                f"{stream.name} has less than a hundred-millionth of all the heat. Check the units of the "
                "duties, or set this one to 0 to leave it out.",
                (stream.id,),
            )


def _price_problems(inputs: Inputs[HeatStudy]) -> Iterator[Problem]:
    utilities = [stream for stream in inputs.plant.streams if stream.is_utility]
    priced = any(utility.price for utility in utilities)
    sources = sorted((each for each in utilities if each.is_hot), key=lambda each: each.price or 0.0)
    for utility in utilities:
        about, price = (utility.id,), utility.price
        if price is None and priced:
            yield Problem(f"{utility.name} has no price, so it counts as free. Enter one.", about, "warning")
        elif price is not None and price < 0 and utility.is_hot:
            yield Problem(f"{utility.name} has a negative price. Only a cold utility can earn.", about)
        elif price is not None and price < 0:
            for source in sources:
                hotter = (source.supply_temperature or 0.0) > (utility.supply_temperature or 0.0)
                if hotter and (source.price or 0.0) < -price:
                    yield Problem(
                        f"{utility.name} earns more than the hotter {source.name} costs, so it would pay to "
                        "waste heat. Correct one of the prices.",
                        (utility.id, source.id),
                    )
                    break


def _rule_problems(inputs: Inputs[HeatStudy]) -> Iterator[Problem]:
    streams = {stream.id: stream for stream in inputs.plant.streams}
    said: dict[tuple[str, str], str] = {}
    for number, rule in enumerate(inputs.study.match_rules, 1):
        if rule.hot is None or rule.cold is None:
            yield Problem(f"Match rule {number} needs a hot and a cold stream. Choose both.", (rule.id,))
            continue
        hot, cold = streams[rule.hot], streams[rule.cold]
        label, about = f"The rule for {hot.name} and {cold.name}", (rule.id, hot.id, cold.id)
        if not hot.is_hot or cold.is_hot:
            wrong, column = (cold, "Cold") if hot.is_hot else (hot, "Hot")
            yield Problem(
                f'{label} has {wrong.name} under {column}, but its type is "{wrong.type}". Change it.', about
            )
        elif said.setdefault((hot.id, cold.id), rule.rule) != rule.rule:
            yield Problem(
                f"{hot.name} and {cold.name} are both forbidden and required. Delete one rule.", about
            )
        elif rule.rule == "require" and hot.is_utility and cold.is_utility:
            yield Problem(f"{label} joins two utilities, which only wastes heat. Delete it.", about)
        elif rule.rule == "require" and not all(each.is_utility or each.load for each in (hot, cold)):
            yield Problem(f"{label} is ignored while one of them has no duty.", about, "warning")
