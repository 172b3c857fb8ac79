"""The operations that the drawing allows, and which of them exclude each other (Mouret 2010, §3.2)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from ullage.studies.crude.problem.site import Kind, Site, Step


class Operation(NamedTuple):
    kind: Kind
    sources: tuple[int, ...]
    target: int


def count_operations(site: Site) -> int:
    feeds = sum(math.comb(len(cdu.lines), n) for cdu in site.cdus for n in range(1, cdu.most_tanks + 1))
    return feeds + len(site.transfers) + sum(len(parcel.lines) for parcel in site.parcels)


def operations(site: Site) -> list[Operation]:
    """Feeds, transfers and unloadings, in that order. Tanks that feed a CDU together are one operation."""
    return [
        *(
            Operation(Kind.FEED, tanks, number)
            for number, cdu in enumerate(site.cdus)
            for together in range(1, cdu.most_tanks + 1)
            for tanks in combinations(sorted(cdu.lines), together)
        ),
        *(Operation(Kind.TRANSFER, (source,), target) for source, target in site.transfers),
        *(
            Operation(Kind.UNLOADING, (number,), tank)
            for number, parcel in enumerate(site.parcels)
            for tank in parcel.lines
        ),
    ]


def exclusions(site: Site, listed: Sequence[Operation | Step]) -> Iterator[tuple[int, int, str]]:
    """Pairs of positions in the list, each with the reason why they cannot overlap."""
    filling, sending, sharing = defaultdict(list), defaultdict(list), defaultdict(list)
    for position, (kind, sources, target, *_) in enumerate(listed):
        if kind is Kind.UNLOADING:
            sharing[site.parcels[sources[0]].berth, "Deliveries take turns"].append(position)
        else:
            for tank in sources:
                sending[tank].append(position)
        if kind is Kind.FEED:
            sharing[target, f"{site.cdus[target].name} takes one feed at a time"].append(position)
            for tank in sources:
                sharing[tank, f"{site.tanks[tank].name} feeds one CDU at a time"].append(position)
        else:
            filling[target].append(position)
        for line in _turns_needed(site, kind, sources, target):
            sharing[line, f"The line {site.lines[line].name} takes one transfer at a time"].append(position)
    for (_, reason), users in sharing.items():
        yield from ((one, other, reason) for one, other in combinations(users, 2))
    for tank, inflows in filling.items():
        reason = f"{site.tanks[tank].name} cannot fill and send at once"
        yield from ((one, other, reason) for one, other in product(inflows, sending[tank]))


def _turns_needed(site: Site, kind: Kind, sources: Sequence[int], target: int) -> set[int]:
    """The lines that take one transfer at a time, and that no way of the operation avoids."""
    choices = filter(None, (site.ways.get((kind, source, target)) for source in sources))
    needed = (set.intersection(*(set(way.lines) for way in ways)) for ways in choices)
    return {line for lines in needed for line in lines if site.lines[line].one_at_a_time}
