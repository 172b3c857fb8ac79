"""The rule that rids `sos` of sequences that mean the same, derived from the drawing (Mouret 2010, §4.3).

A word opens with a feed for each CDU. Each later feed begins a new distillation state, in which only
what the running feeds allow may follow. Within a state, operations that could change places stand in
the order of their numbers, and none is repeated unless one that it excludes has come between.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache

from ullage.slots import Automaton, ExclusionGraph
from ullage.studies.crude.problem.site import Kind, Site
from ullage.studies.crude.problem.superstructure import Operation

MOST_STATES = 2000

State = tuple[tuple[int, ...], frozenset[int]]
"""The feed that each CDU is running, and the operations that may not come next."""


def sequencing_rule(site: Site, listed: Sequence[Operation], graph: ExclusionGraph) -> Automaton | None:
    """None if the drawing needs too many states."""
    feeds = [v for v, operation in enumerate(listed) if operation.kind is Kind.FEED]
    moves = frozenset(range(len(listed))) - frozenset(feeds)

    def successors(state: State) -> Iterator[tuple[int, State]]:
        running, barred = state
        opening = len(running) < len(site.cdus)
        for feed in feeds:
            cdu = listed[feed].target
            repeated = feed in running and len(listed[feed].sources) == 1
            if (cdu == len(running) or not opening) and not repeated:
                yield feed, ((*running[:cdu], feed, *running[cdu + 1 :]), frozenset())
        # Two CDUs may exchange tanks at one instant, but nothing else can come between those feeds.
        if opening or any(len(graph.excluded[feed].intersection(running)) > 1 for feed in running):
            return
        allowed = moves.difference(*(graph.excluded[feed] for feed in running))
        for move in sorted(allowed - barred):
            passed = {v for v in allowed - graph.excluded[move] if v < move or v in barred}
            yield move, (running, frozenset({move, *passed}))

    start: State = ((), frozenset())
    return Automaton.explore(start, successors, MOST_STATES)


def longest_word(site: Site, listed: Sequence[Operation], rule: Automaton) -> int | None:
    """The most operations that a schedule can need (§4.4.2); None if the data sets no small limit."""
    receiving = {target for _, target in site.transfers}
    chained = any(source in receiving for source, _ in site.transfers)
    if (
        chained
        or site.most_feeds > 12
        or len(site.parcels) > 6
        or any(p.most_pieces > 1 for p in site.parcels)
    ):
        return None
    ahead = [
        {other for other in range(number) if site.parcels[other].berth == parcel.berth}
        for number, parcel in enumerate(site.parcels)
    ]

    @cache
    def longest(state: int, feeds: int, unloaded: frozenset[int]) -> float:
        best = 0.0 if len(unloaded) == len(site.parcels) else -math.inf
        for v, following in rule.moves[state].items():
            kind, (source, *_), _ = listed[v]
            if kind is Kind.TRANSFER or (kind is Kind.FEED and feeds < site.most_feeds):
                best = max(best, 1 + longest(following, feeds + (kind is Kind.FEED), unloaded))
            elif kind is Kind.UNLOADING and source not in unloaded and ahead[source] <= unloaded:
                best = max(best, 1 + longest(following, feeds, unloaded | {source}))
        return best

    length = longest(0, 0, frozenset())
    return int(length) if length > 0 else None
