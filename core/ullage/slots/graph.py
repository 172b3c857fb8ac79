"""The non-overlapping graph: which operations may not run at the same time (Mouret 2010, §2.5.1)."""

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations, product

import networkx as nx

Group = tuple[int, ...]


class ExclusionGraph:
    """Operations are numbered from 0. Each also excludes a second execution of itself."""

    def __init__(self, size: int, pairs: Iterable[tuple[int, int]]) -> None:
        self._graph = nx.empty_graph(size)
        self._graph.add_edges_from((one, other) for one, other in pairs if one != other)
        self.excluded = tuple(frozenset({operation, *self._graph[operation]}) for operation in range(size))

    @classmethod
    def from_resources(cls, size: int, users: Iterable[Iterable[int]]) -> "ExclusionGraph":
        """The graph of resources that serve one operation at a time, given the users of each."""
        return cls(size, (pair for group in users for pair in combinations(group, 2)))

    @cached_property
    def cliques(self) -> tuple[Group, ...]:
        """The maximal sets of operations that all exclude each other."""
        return tuple(sorted(tuple(sorted(clique)) for clique in nx.find_cliques(self._graph)))

    @cached_property
    def bicliques(self) -> tuple[tuple[Group, Group], ...]:
        """A few maximal bicliques that together hold every exclusion, like selection c of §4.2.

        Listing all of them can take exponential time, so the candidates are those that one
        operation or two neighbours generate.
        """
        sides = {*self.excluded, *(self.excluded[a] & self.excluded[b] for a, b in self._graph.edges)}
        holds: dict[tuple[Group, Group], set[frozenset[int]]] = {}
        for side in sorted(sides, key=sorted):
            facing = frozenset.intersection(*(self.excluded[operation] for operation in side))
            holds[tuple(sorted(facing)), tuple(sorted(side))] = set(map(frozenset, product(facing, side)))
        missing = {pair for pairs in holds.values() for pair in pairs}
        chosen = []
        while missing:
            chosen.append(max(holds, key=lambda biclique: len(holds[biclique] & missing)))
            missing -= holds.pop(chosen[-1])
        return tuple(chosen)
