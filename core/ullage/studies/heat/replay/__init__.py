"""Checks a network from the streams alone: every balance, every temperature and every rule."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from ullage.plant.heat_stream import HeatStream
from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Verdict, Violation
from ullage.studies.heat.data import HeatPlan, HeatStudy, Match, streams_in_use
from ullage.studies.heat.replay.savings import Exchange, cheaper_utilities

_TOLERANCE = 1e-9
"""Of all the heat in the plant."""


@dataclass(frozen=True, kw_only=True)
class HeatVerdict(Verdict):
    exchanged: dict[str, float] = field(default_factory=dict)
    """The heat that each stream and utility gives or takes, by id."""


def replay(inputs: Inputs[HeatStudy], plan: HeatPlan) -> HeatVerdict:
    streams = {stream.id: stream for stream in streams_in_use(inputs.plant)}
    ranges = _shifted_ranges(streams, inputs.study.minimum_approach)
    bands = _bands(ranges)
    slack = _TOLERANCE * sum(stream.load for stream in streams.values() if not stream.is_utility)
    violations: list[Violation] = []
    duties: dict[tuple[str, str], float] = defaultdict(float)
    passed: dict[str, list[float]] = {id: [0.0] * len(bands) for id in streams}
    exchanges: list[Exchange] = []
    for match in plan.matches:
        if fault := _misfit(inputs, streams, bands, match):
            violations.append(fault)
            continue
        for top, bottom, duty in match.portions:
            duties[match.hot, match.cold] += duty
            passed[match.hot][bands[top, bottom]] += duty
            passed[match.cold][bands[top, bottom]] += duty
            exchanges.append(Exchange(match.hot, match.cold, bands[top, bottom], duty))
    exchanged = {id: sum(heat) for id, heat in passed.items()}
    spare = {id: _spare_heat(each, ranges[id], list(bands), passed[id]) for id, each in streams.items()}
    for id, stream in streams.items():
        violations += _stream_faults(inputs, stream, exchanged[id], min(spare[id]), slack)
    violations += _rule_faults(inputs, streams, duties, slack)
    if not violations:
        homes = {id: bands[ranges[id][0], ranges[id][0]] for id, each in streams.items() if each.is_utility}
        violations += cheaper_utilities(inputs.study, streams, homes, exchanges, spare, 1000 * slack)
    utilities = [stream for stream in streams.values() if stream.is_utility]
    breakdown = {
        "matches": float(len(duties)),
        "hot_utility": sum((exchanged[each.id] for each in utilities if each.is_hot), 0.0),
        "cold_utility": sum((exchanged[each.id] for each in utilities if not each.is_hot), 0.0),
        "utility_cost": sum(exchanged[each.id] * (each.price or 0.0) for each in utilities),
    }
    return HeatVerdict(
        objective=len(duties), breakdown=breakdown, violations=tuple(violations), exchanged=exchanged
    )


def _shifted_ranges(streams: dict[str, HeatStream], approach: float) -> dict[str, tuple[float, float]]:
    """Supply and target. An unlisted utility is as hot, or as cold, as anything else."""
    ranges = {}
    for id, stream in streams.items():
        shift = approach / 2 if stream.temperature_shift is None else stream.temperature_shift
        supply = stream.supply_temperature
        target = supply if stream.is_utility else stream.target_temperature
        if supply is not None and target is not None:
            shift = -shift if stream.is_hot else shift
            ranges[id] = (round(supply + shift, 9), round(target + shift, 9))
    ends = [end for pair in ranges.values() for end in pair] or [0.0]
    extreme = {True: max(ends), False: min(ends)}
    return {id: ranges.get(id, (extreme[each.is_hot], extreme[each.is_hot])) for id, each in streams.items()}


def _bands(ranges: dict[str, tuple[float, float]]) -> dict[tuple[float, float], int]:
    """Each supply temperature and each gap between two, numbered from the top.

    Within a gap every hot stream starts at the top and every cold one at the bottom, so counter-current
    branches can pass the heat between any two of them.
    """
    ends = [end for pair in ranges.values() for end in pair]
    levels = sorted({supply for supply, _ in ranges.values()} | {min(ends), max(ends)}, reverse=True)
    bands = sorted([*pairwise(levels), *zip(levels, levels, strict=True)], reverse=True)
    return {band: number for number, band in enumerate(bands)}


def _misfit(
    inputs: Inputs[HeatStudy],
    streams: dict[str, HeatStream],
    bands: dict[tuple[float, float], int],
    match: Match,
) -> Violation | None:
    hot, cold = streams.get(match.hot), streams.get(match.cold)
    if hot is None or cold is None or not hot.is_hot or cold.is_hot:
        fault = "does not join a hot stream to a cold one"
    elif any(duty <= 0 or (top, bottom) not in bands for top, bottom, duty in match.portions):
        fault = "has duties or temperatures that do not fit these streams"
    else:
        return None
    return Violation(
        f"The match of {inputs.name(match.hot)} and {inputs.name(match.cold)} {fault}.",
        (match.hot, match.cold),
    )


def _spare_heat(
    stream: HeatStream, ends: tuple[float, float], bands: list[tuple[float, float]], passed: list[float]
) -> list[float]:
    """After each band, what a hot stream still holds, or what a cold one has received ahead of its need."""
    high, low = max(ends), min(ends)
    load = sum(passed) if stream.is_utility else stream.load
    spare, exchanged = [], 0.0
    for (top, bottom), duty in zip(bands, passed, strict=True):
        exchanged += duty
        if high > low:
            share = min(max((high - bottom) / (high - low), 0.0), 1.0)
        else:
            share = float(bottom < high or top == bottom == high)
        spare.append(load * share - exchanged if stream.is_hot else exchanged - load * share)
    return spare


def _stream_faults(
    inputs: Inputs[HeatStudy], stream: HeatStream, exchanged: float, least_spare: float, slack: float
) -> Iterator[Violation]:
    def power(value: float) -> str:
        return inputs.measures.quantity(value, "{power}")

    if not stream.is_utility and abs(exchanged - stream.load) > slack:
        message = f"{stream.name} exchanges {power(exchanged)}, but its duty is {power(stream.load)}."
        yield Violation(message, (stream.id,))
    elif least_spare < -2 * slack:
        fault = (
            "gives {} at a higher temperature than it has"
            if stream.is_hot
            else "gets {} that is too cold for it"
        )
        yield Violation(f"{stream.name} {fault.format(power(-least_spare))}.", (stream.id,))


def _rule_faults(
    inputs: Inputs[HeatStudy],
    streams: dict[str, HeatStream],
    duties: dict[tuple[str, str], float],
    slack: float,
) -> Iterator[Violation]:
    for rule in inputs.study.match_rules:
        if rule.hot not in streams or rule.cold not in streams:
            continue
        hot, cold, duty = streams[rule.hot], streams[rule.cold], duties.get((rule.hot, rule.cold), 0.0)
        if rule.rule == "forbid" and duty:
            yield Violation(f"{hot.name} heats {cold.name}, which is forbidden.", (hot.id, cold.id))
        elif rule.rule == "require" and (not duty or duty < rule.least_duty(hot, cold) - slack):
            least = inputs.measures.quantity(rule.least_duty(hot, cold), "{power}")
            yield Violation(f"{hot.name} must give {cold.name} at least {least}.", (hot.id, cold.id))
