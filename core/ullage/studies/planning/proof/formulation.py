"""The plan as a MathOpt model: a linear relaxation, and the products and choices that make it exact.

With fixed yields each node's content is counted by origin, which is the pq-formulation. Where cut points are
decisions, or a unit's products follow its feed, there are no origins of fixed quality, so content is counted by trait.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from ortools.math_opt.python import mathopt
from scipy import sparse

from ullage.solving.budget import Budget
from ullage.solving.kernels.arrays import Floats, Indices
from ullage.studies.planning.problem.network import NOWHERE, Network
from ullage.studies.planning.problem.ranges import corner_positions, sampled_positions
from ullage.studies.planning.proof.algebra import Algebra, Content, Terms, total
from ullage.studies.planning.proof.submodels import Submodels
from ullage.studies.planning.search.point import Point, evaluate


class Formulation(Algebra):
    def __init__(self, network: Network, budget: Budget, model: mathopt.Model | None = None) -> None:
        super().__init__(model or mathopt.Model(), budget)
        self.network = network
        self.amounts = [self.variable(*limits) for limits in zip(network.floor, network.ceiling, strict=True)]
        self._switches = [self.variable(0.0, 1.0) for _ in network.switches.least]
        self._chosen = False
        costs = zip(self._switches, -network.switches.cost, strict=True)
        self.profit = total(
            [*((self.amounts[at], network.gain[at]) for at in np.flatnonzero(network.gain)), *costs]
        )
        self._by_origin = not (network.is_free.any() or network.conversions.varies)
        self._origins: dict[tuple[float, ...], int] = {}
        self._carried: list[Content] = [defaultdict(list) for _ in self.amounts]
        self._cornered: dict[tuple[int, int], dict[int, list[mathopt.Variable]]] = defaultdict(dict)
        """For each setting and cut point, and each feed, the part of the feed cut at each corner."""
        self._lowest, self._highest = network.ranges.of_traits
        for row, terms in enumerate(_terms(network.limit_matrix, self.amounts)):
            self.row(terms, network.limit_low[row], network.limit_high[row])
        self._add_switches()
        self._add_sources()
        self._add_legs()
        self._held = {
            node: {
                part: self._part(node, part, network.ceiling[network.inlets[node]].sum()) for part in parts
            }
            for node, parts in enumerate(self._parts())
        }
        self._submodels = Submodels(network, self, self.amounts, self._held)
        for column, content in self._submodels.carried.items():
            self._carried[column] = content
        for node in np.flatnonzero(network.is_mixer).tolist():
            self._add_mixer(node)
        for node, held in self._held.items():
            for part, variable in held.items():
                arriving = (
                    term for column in network.inlets[node] for term in self._carried[column].get(part, ())
                )
                self.row([(variable, -1.0), *arriving])
        parts = np.array(list(self._origins)) if self._by_origin else np.eye(network.traits.count)
        for spec in network.specs:
            terms = [(self.amounts[column], spec.weights[0]) for column in network.inlets[spec.node]]
            weighed = [
                (part, spec.weights[1:] @ parts[number]) for number, part in self._held[spec.node].items()
            ]
            self.row(terms + weighed, -math.inf, 0.0)

    def make_exact(self) -> bool:
        """Every stream from a mixer has one mix, all crudes of a blend share their cut points, and each switch is
        on or off. False if a submodel stays relaxed, so that a solution may be no plan.
        """
        self._chosen = True
        carried = _terms(self.network.switches.carried, self.amounts)
        for switch, terms, most in zip(self._switches, carried, self.network.switches.most, strict=True):
            switch.integer = True
            if math.isinf(most):
                self.model.add_indicator_constraint(
                    indicator=switch, activate_on_zero=True, implied_constraint=total(terms) <= 0
                )
        for node in self.network.splitters:
            held, outlets = self._held[node], self.network.outlets[node]
            if len(outlets) < len(held):
                self._split_by_share(node)
            elif len(held) > 1 or not self._by_origin:
                self._split_by_mix(node)
        for feeds in self._cornered.values():
            self._share_cut_point(list(feeds.items()))
        return self._submodels.make_exact()

    def point(self, values: Mapping[mathopt.Variable, float], guessed: Point) -> Point:
        positions = guessed.positions.copy()
        for (setting, number), feeds in self._cornered.items():
            cut = np.sum([[values[part] for part in parts] for parts in feeds.values()], axis=0).clip(0.0)
            if cut.sum() > 1e-9:
                positions[setting, number] = cut @ corner_positions(self.network, setting, number) / cut.sum()
        amounts = np.array([values[amount] for amount in self.amounts])
        on = (
            np.array([values[switch] > 0.5 for switch in self._switches])
            if self._chosen and self._switches
            else None
        )
        return evaluate(self.network, amounts, positions, guessed.shares, guessed.mixes, on)

    def _add_switches(self) -> None:
        switches = self.network.switches
        for number, terms in enumerate(_terms(switches.carried, self.amounts)):
            self.row([*terms, (self._switches[number], -switches.least[number])], 0.0, math.inf)
            if math.isfinite(most := switches.most[number]):
                self.row([*terms, (self._switches[number], -most)], -math.inf, 0.0)
        for terms, allowed in zip(_terms(switches.logic, self._switches), switches.allowed, strict=True):
            self.row(terms, -math.inf, allowed)

    def _carry(self, column: int, variable: mathopt.Variable, content: Floats) -> None:
        """For each unit of a variable, the column carries this content."""
        target = self.network.target[column]
        needed = self.network.needed[target] & (target != NOWHERE)
        if not self._by_origin:
            for trait in np.flatnonzero(needed).tolist():
                self._carried[column][trait].append((variable, content[1 + trait]))
        elif needed.any() and content[0] > 0:
            origin = self._origins.setdefault(tuple(content[1:] / content[0]), len(self._origins))
            self._carried[column][origin].append((variable, content[0]))

    def _add_sources(self) -> None:
        network = self.network
        for column in np.flatnonzero((network.source == NOWHERE) & (network.target != NOWHERE)).tolist():
            if network.columns[column].kind != "cut":
                self._carry(column, self.amounts[column], np.append(1.0, network.given[column]))

    def _add_legs(self) -> None:
        """A leg's content is that at middling cut points, plus a change for each corner, plus an error."""
        network, legs = self.network, self.network.legs
        base = network.leg_content(np.full(network.is_free.shape, 0.5))
        makers = [[(self.amounts[feed], content)] for feed, content in zip(legs.feed, base, strict=True)]
        samples = sampled_positions(network)
        errors = network.leg_content(samples) - base
        for setting, number in np.argwhere(network.is_free):
            corners = corner_positions(network, setting, number)
            positions = np.full((len(corners), *network.is_free.shape), 0.5)
            positions[:, setting, number] = corners
            changes = network.leg_content(positions) - base
            hats = [np.interp(samples[:, setting, number], corners, peak) for peak in np.eye(len(corners))]
            mine = np.flatnonzero(legs.setting == setting)
            errors[:, mine] -= np.einsum("cs,clk->slk", hats, changes[:, mine])
            feeds = self._cornered[setting, number]
            for leg in mine:
                if (feed := legs.feed[leg]) not in feeds:
                    feeds[feed] = [self.variable(0.0, network.ceiling[feed]) for _ in corners]
                    self.row([(self.amounts[feed], -1.0), *((part, 1.0) for part in feeds[feed])])
                makers[leg] += zip(feeds[feed], changes[:, leg], strict=True)
        missed = self._errors(errors) if network.yields.network and not self._by_origin else defaultdict(list)
        for stream in np.unique(legs.stream):
            terms = [maker for leg in np.flatnonzero(legs.stream == stream) for maker in makers[leg]]
            terms += missed[stream]
            self.row([(self.amounts[stream], -1.0), *((variable, made[0]) for variable, made in terms)])
            for variable, made in terms:
                self._carry(stream, variable, made)

    def _errors(self, errors: Floats) -> dict[int, list[tuple[mathopt.Variable, Floats]]]:
        """Room for what straight pieces miss of a fitted network: in each stream, and in the total yield."""
        network, legs = self.network, self.network.legs
        terms = defaultdict(list)

        def confine(variables: list[mathopt.Variable], mine: Indices, part: int) -> None:
            feeds = np.unique(legs.feed[mine])
            sampled = errors[:, mine, part] @ (legs.feed[mine, None] == feeds)
            for extreme, limits in (
                (sampled.max(axis=0), (0, math.inf)),
                (sampled.min(axis=0), (-math.inf, 0)),
            ):
                room = [(self.amounts[feed], most) for feed, most in zip(feeds, extreme, strict=True)]
                self.row([*room, *((variable, -1.0) for variable in variables)], *limits)

        for stream in np.unique(legs.stream):
            for part in np.flatnonzero(np.append(True, network.needed[network.target[stream]])).tolist():
                error = self.variable(-math.inf)
                terms[stream].append((error, np.eye(errors.shape[-1])[part]))
                confine([error], np.flatnonzero(legs.stream == stream), part)
        for setting in range(len(network.settings)):
            mine = np.flatnonzero(legs.setting == setting)
            confine([terms[stream][0][0] for stream in np.unique(legs.stream[mine])], mine, 0)
        return terms

    def _range(self, node: int, part: int) -> tuple[float, float]:
        """How much of a part a unit of the node's mix can hold."""
        return (0.0, 1.0) if self._by_origin else (self._lowest[node, part], self._highest[node, part])

    def _part(self, node: int, part: int, most: float) -> mathopt.Variable:
        low, high = self._range(node, part) if most > 0 else (0.0, 0.0)
        return self.variable(low * most if low < 0 else 0.0, high * most if high > 0 else 0.0)

    def _parts(self) -> list[list[int]]:
        """The traits that each node needs, or the origins that can reach it if it needs any."""
        network = self.network
        if not self._by_origin:
            return [np.flatnonzero(needed).tolist() for needed in network.needed]
        parts: list[set[int]] = [set() for _ in network.inlets]
        while True:
            count = sum(map(len, parts))
            for node in np.flatnonzero(network.needed.any(axis=1)).tolist():
                for column, source in zip(
                    network.inlets[node], network.source[network.inlets[node]], strict=True
                ):
                    parts[node].update(self._carried[column] if source == NOWHERE else parts[source])
            if not network.has_loops or sum(map(len, parts)) == count:
                return list(map(sorted, parts))

    def _add_mixer(self, node: int) -> None:
        inlets, outlets, held = self.network.inlets[node], self.network.outlets[node], self._held[node]
        self.row([(self.amounts[each], sign) for side, sign in ((inlets, 1), (outlets, -1)) for each in side])
        if len(outlets) == 1:
            self._carried[outlets[0]] = {part: [(variable, 1.0)] for part, variable in held.items()}
            for part, variable in held.items() if not self._by_origin else ():
                self.between(variable, [(self.amounts[outlets[0]], 1.0)], *self._range(node, part))
        elif held and len(outlets):
            self._add_split(node)

    def _add_split(self, node: int) -> None:
        held, outlets = self._held[node], self.network.outlets[node]
        for column in outlets:
            amount = self.amounts[column]
            parts = {part: self._part(node, part, self.network.ceiling[column]) for part in held}
            self._carried[column] = {part: [(variable, 1.0)] for part, variable in parts.items()}
            if self._by_origin:
                self.row([(amount, -1.0), *((variable, 1.0) for variable in parts.values())])
                continue
            for part, variable in parts.items():
                self.between(variable, [(amount, 1.0)], *self._range(node, part))
            if shares := [(parts[part], 1.0) for part in self.network.traits.tracers if part in parts]:
                self.row([(amount, -1.0), *shares])
        for part, variable in held.items():
            self.row([(variable, -1.0), *(self._carried[column][part][0] for column in outlets)])

    def _split_by_mix(self, node: int) -> None:
        outlets = self.network.outlets[node]
        mix = {part: self.variable(*self._range(node, part)) for part in self._held[node]}
        for column, (part, fraction) in itertools.product(outlets, mix.items()):
            self.product(self._carried[column][part][0][0], fraction, self.amounts[column])
        if self._by_origin:
            self.row([(fraction, 1.0) for fraction in mix.values()], 1.0, 1.0)
            if math.isfinite(most := self.network.most_through(node)):
                for part, fraction in mix.items():
                    self.row([(self._held[node][part], 1.0), (fraction, -most)], -math.inf, 0.0)

    def _split_by_share(self, node: int) -> None:
        outlets = self.network.outlets[node]
        shares = [self.variable(0.0, 1.0) for _ in outlets]
        self.row([(share, 1.0) for share in shares], 1.0, 1.0)
        most = self.network.most_through(node)
        through = self.variable(0.0, most)
        self.row([(through, -1.0), *((self.amounts[column], 1.0) for column in outlets)])
        for column, share in zip(outlets, shares, strict=True):
            self.product(self.amounts[column], share, through)
            for part, variable in self._held[node].items():
                self.product(self._carried[column][part][0][0], share, variable)

    def _share_cut_point(self, feeds: list[tuple[int, list[mathopt.Variable]]]) -> None:
        """The cut point lies between two neighbouring corners."""
        weights = [self.variable(0.0, 1.0) for _ in feeds[0][1]]
        self.row([(weight, 1.0) for weight in weights], 1.0, 1.0)
        for feed, parts in feeds:
            for part, weight in zip(parts, weights, strict=True):
                self.product(part, weight, self.amounts[feed])
        if len(weights) > 2:
            pieces = [self.model.add_binary_variable() for _ in weights[1:]]
            self.row([(piece, 1.0) for piece in pieces], 1.0, 1.0)
            for corner, weight in enumerate(weights):
                touching = pieces[max(corner - 1, 0) : corner + 1]
                self.row([(weight, 1.0), *((piece, -1.0) for piece in touching)], -math.inf, 0.0)


def _terms(matrix: sparse.csr_array, variables: Sequence[mathopt.Variable]) -> Iterator[Terms]:
    for start, end in itertools.pairwise(matrix.indptr):
        yield [(variables[matrix.indices[at]], matrix.data[at]) for at in range(start, end)]
