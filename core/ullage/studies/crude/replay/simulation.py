"""Moves the crude as a plan says, whatever rules that breaks."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ullage.plant.materials import Material, Property
from ullage.studies.crude.data import Transfer
from ullage.studies.crude.drawing import Drawing

Mixture = dict[str, float]
"""An amount, a rate or a share of each crude."""


@dataclass(frozen=True)
class Feed:
    """A stretch of time in which the transfers into a CDU do not change. There are none in a gap."""

    start: float
    end: float
    transfers: tuple[Transfer, ...]
    rates: Mixture

    @property
    def rate(self) -> float:
        return sum(self.rates.values())


@dataclass(frozen=True)
class Simulation:
    transfers: Sequence[Transfer]
    carried: Sequence[Mixture]
    """What each transfer moved."""
    stocks: Mapping[str, Sequence[tuple[float, Mixture]]]
    """Each tank's content at every time when a flow into or out of it changes."""
    feeds: Mapping[str, Sequence[Feed]]
    instant: float
    """Times closer than this are the same."""
    drop: float
    """Amounts closer than this are the same."""


def simulate(drawing: Drawing, transfers: Sequence[Transfer]) -> Simulation:
    horizon = drawing.study.horizon
    held = {
        id: {c: amount for c, amount in tank.content.items() if amount} for id, tank in drawing.tanks.items()
    }
    shares = {id: _shares(content) for id, content in held.items()}
    shares |= {id: _shares(delivery.content) for id, delivery in drawing.deliveries.items()}
    stocks = {id: [(0.0, dict(content))] for id, content in held.items()}
    carried: list[Mixture] = [defaultdict(float) for _ in transfers]

    def move(number: int, amount: float) -> None:
        source, target = transfers[number].source, transfers[number].target
        for crude, share in shares[source].items():
            carried[number][crude] += share * amount
            for tank, change in ((source, -share * amount), (target, share * amount)):
                if tank in held:
                    held[tank][crude] = held[tank].get(crude, 0.0) + change
        if target in held:
            shares[target] = _shares(held[target]) or shares[target]

    def record(time: float, numbers: list[int]) -> None:
        for tank in {
            end for n in numbers for end in (transfers[n].source, transfers[n].target)
        } & held.keys():
            stocks[tank].append((time, dict(held[tank])))

    starting = defaultdict(list)
    for number, transfer in enumerate(transfers):
        starting[transfer.start].append(number)
    times = sorted({*starting, *(transfer.end for transfer in transfers)})
    running: list[int] = []
    for now, later in zip(times, times[1:] + times[-1:], strict=True):
        record(now, starting[now])
        sudden = [n for n in starting[now] if transfers[n].end <= now]
        for number in sudden:
            move(number, transfers[number].amount)
        record(now, sudden)
        running = [n for n in running + starting[now] if transfers[n].end > now]
        for number in running:
            transfer = transfers[number]
            move(number, transfer.amount * (later - now) / (transfer.end - transfer.start))
        record(later, [n for n in running if transfers[n].end <= later])
    for tank, content in held.items():
        stocks[tank].append((max(horizon, stocks[tank][-1][0]), content))

    instant = 1e-8 * horizon
    feeds = {cdu: _feeds(cdu, transfers, carried, horizon, instant) for cdu in drawing.cdus}
    largest = max(
        [
            0.0,
            *(t.opening_level for t in drawing.tanks.values()),
            *(d.amount for d in drawing.deliveries.values()),
        ]
    )
    return Simulation(transfers, carried, stocks, feeds, instant, 1e-7 * largest)


def _shares(content: Mapping[str, float]) -> Mixture:
    total = sum(amount for amount in content.values() if amount > 0)
    return {crude: amount / total for crude, amount in content.items() if amount > 0}


def _feeds(
    cdu: str, transfers: Sequence[Transfer], carried: Sequence[Mixture], horizon: float, instant: float
) -> list[Feed]:
    into = [
        (transfer, moved)
        for transfer, moved in zip(transfers, carried, strict=True)
        if transfer.target == cdu
    ]
    changes = [0.0]
    for time in sorted({time for transfer, _ in into for time in (transfer.start, transfer.end)}):
        if changes[-1] + instant < time < horizon - instant:
            changes.append(time)
    feeds = []
    for start, end in pairwise([*changes, horizon]):
        flowing = [(t, moved) for t, moved in into if t.start <= (start + end) / 2 < t.end]
        rates: Mixture = defaultdict(float)
        for transfer, moved in flowing:
            for crude, amount in moved.items():
                rates[crude] += amount / (transfer.end - transfer.start)
        feeds.append(Feed(start, end, tuple(transfer for transfer, _ in flowing), rates))
    return feeds


def blended(quality: Property, mixture: Mapping[str, float], crudes: Sequence[Material]) -> float | None:
    """A mixture's value of a property; None if it is empty, or a crude in it lacks a figure."""
    total = weighed = 0.0
    for crude in crudes:
        weight = mixture.get(crude.id, 0.0)
        if weight <= 0:
            continue
        index = quality.to_index(crude.properties[quality.id]) if quality.id in crude.properties else None
        density = crude.properties.get(quality.density or "") if quality.blending == "mass" else 1.0
        if index is None or density is None or density <= 0:
            return None
        total += weight * density
        weighed += weight * density * index
    return quality.from_index(weighed / total) if total else None
