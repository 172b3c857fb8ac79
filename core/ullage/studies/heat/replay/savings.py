"""Checks that a network's utilities cost the least, by tracing where heat could go instead.

A flow costs the least exactly when no rerouting saves anything. Heat that is freed at one utility, by buying
more of a hot one or sparing a cold one, is followed through the network to every utility that could take it.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ullage.plant.heat_stream import HeatStream
from ullage.solving.study.verdict import Violation
from ullage.studies.heat.data import HeatStudy


class Exchange(NamedTuple):
    hot: str
    cold: str
    band: int
    duty: float


def cheaper_utilities(
    study: HeatStudy,
    streams: dict[str, HeatStream],
    homes: dict[str, int],
    exchanges: list[Exchange],
    spare: dict[str, list[float]],
    least: float,
) -> Iterator[Violation]:
    """`homes` has the band of each utility. Less heat than `least` is not worth following."""
    forbidden = {(rule.hot, rule.cold) for rule in study.match_rules if rule.rule == "forbid"}
    required = {(rule.hot, rule.cold) for rule in study.match_rules if rule.rule == "require"}
    givers: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for hot, cold, band, duty in exchanges:
        if duty > least and (hot, cold) not in required:
            givers[cold].append((hot, band))
    colds = [id for id, stream in streams.items() if not stream.is_hot]

    def reach(start: str) -> dict[str, int]:
        """The hottest band at which the freed heat can arrive in each stream."""
        hottest: dict[str, int] = {}
        arrivals = [(start, homes[start])]
        while arrivals:
            wave, arrivals = sorted(arrivals, key=lambda arrival: arrival[1]), []
            for id, band in wave:
                if band >= hottest.get(id, len(spare[id])):
                    continue
                while band and spare[id][band - 1] > least:
                    band -= 1
                hottest[id] = band
                if streams[id].is_hot:
                    arrivals += [
                        (cold, band)
                        for cold in colds
                        if (id, cold) not in forbidden and not (id in homes and cold in homes)
                    ]
                else:
                    arrivals += [(hot, each) for hot, each in givers[id] if each >= band]
        return hottest

    prices = {id: streams[id].price or 0.0 for id in homes}
    tie = 1e-6 * max(map(abs, prices.values()), default=0.0)
    for start in homes:
        source = streams[start]
        for end, band in reach(start).items():
            sink = streams[end]
            if end == start or end not in homes or band > homes[end]:
                continue
            extra = (prices[start] if source.is_hot else -prices[start]) + (
                -prices[end] if sink.is_hot else prices[end]
            )
            wasted = sink.is_hot and not source.is_hot
            if wasted and extra <= 0:
                yield Violation(
                    f"Heat that goes to {source.name} could be recovered to save {sink.name}.", (start, end)
                )
            elif extra < -tie and source.is_hot == sink.is_hot:
                cheap, dear = (source, sink) if source.is_hot else (sink, source)
                yield Violation(
                    f"{cheap.name} could do some of the work of {dear.name} for less.", (start, end)
                )
            elif extra < -tie:
                yield Violation(
                    f"It would pay to use more of {source.name} and of {sink.name}.", (start, end)
                )
