"""The plan as a MathOpt model: a linear relaxation, and the products and choices that make it exact.

With fixed yields each node's content is counted by origin, which is the pq-formulation. With cut points as
decisions a cut has no fixed quality, so content is counted by trait.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from ortools.math_opt.python import mathopt

from ullage.solving.budget import Budget
from ullage.solving.kernels.arrays import Floats
from ullage.studies.planning.problem.network import NOWHERE, Indices, Network
from ullage.studies.planning.problem.scaling import corner_positions, sampled_positions, trait_ranges
from ullage.studies.planning.search.point import Point, evaluate

Terms = list[tuple[mathopt.Variable, float]]
Content = dict[int, Terms]
"""The amount of each part: of each origin, or of each trait."""


class Formulation:
    def __init__(self, network: Network, budget: Budget, model: mathopt.Model | None = None) -> None:
        self.network, self._budget = network, budget
        self.model = model or mathopt.Model()
        self.amounts = [
            self._variable(*limits) for limits in zip(network.floor, network.ceiling, strict=True)
        ]
        self.profit = mathopt.fast_sum(gain * amount for gain, amount in self._terms(network.gain))
        self._by_origin = not network.is_free.any()
        self._origins: dict[tuple[float, ...], int] = {}
        self._carried: list[Content] = [defaultdict(list) for _ in self.amounts]
        self._held: dict[int, dict[int, mathopt.Variable]] = {}
        self._cornered: dict[tuple[int, int], dict[int, list[mathopt.Variable]]] = defaultdict(dict)
        """For each setting and cut point, and each feed, the part of the feed cut at each corner."""
        self._lowest, self._highest = trait_ranges(network)
        matrix = network.limit_matrix
        for row, (start, end) in enumerate(itertools.pairwise(matrix.indptr)):
            terms = [(self.amounts[matrix.indices[at]], matrix.data[at]) for at in range(start, end)]
            self._row(terms, network.limit_low[row], network.limit_high[row])
        self._add_sources()
        self._add_legs()
        for node in range(len(network.is_mixer)):
            self._add_node(node)
        parts = np.array(list(self._origins)) if self._by_origin else np.eye(network.traits.count)
        for spec in network.specs:
            terms = [(self.amounts[column], spec.weights[0]) for column in network.inlets[spec.node]]
            held = [
                (part, spec.weights[1:] @ parts[number]) for number, part in self._held[spec.node].items()
            ]
            self._row(terms + held, -math.inf, 0.0)

    def make_exact(self) -> None:
        """Every stream from a mixer has one mix, and all crudes of a blend share their cut points."""
        for node in self.network.splitters:
            held, outlets = self._held[node], self.network.outlets[node]
            if len(outlets) < len(held):
                self._split_by_share(node)
            elif len(held) > 1 or not self._by_origin:
                self._split_by_mix(node)
        for feeds in self._cornered.values():
            self._share_cut_point(list(feeds.items()))

    def point(self, values: Mapping[mathopt.Variable, float], guessed: Point) -> Point:
        positions = guessed.positions.copy()
        for (setting, number), feeds in self._cornered.items():
            cut = np.sum([[values[part] for part in parts] for parts in feeds.values()], axis=0).clip(0.0)
            if cut.sum() > 1e-9:
                positions[setting, number] = cut @ corner_positions(self.network, setting, number) / cut.sum()
        amounts = np.array([values[amount] for amount in self.amounts])
        return evaluate(self.network, amounts, positions, guessed.shares, guessed.mixes)

    def _terms(self, weights: Floats) -> list[tuple[float, mathopt.Variable]]:
        return [(float(weights[column]), self.amounts[column]) for column in np.flatnonzero(weights)]

    def _variable(self, low: float = 0.0, high: float = math.inf) -> mathopt.Variable:
        return self.model.add_variable(lb=float(low), ub=float(high))

    def _row(self, terms: Terms, low: float = 0.0, high: float = 0.0) -> None:
        self._budget.check()
        summed: dict[mathopt.Variable, float] = defaultdict(float)
        for variable, weight in terms:
            summed[variable] += float(weight)
        row = self.model.add_linear_constraint(lb=float(low), ub=float(high))
        for variable, weight in summed.items():
            if abs(weight) > 1e-12:
                row.set_coefficient(variable, weight)

    def _product(self, product: mathopt.Variable, left: mathopt.Variable, right: mathopt.LinearTypes) -> None:
        self._budget.check()
        self.model.add_quadratic_constraint(lb=0.0, ub=0.0, expr=left * right - product)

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
                    feeds[feed] = [self._variable(0.0, network.ceiling[feed]) for _ in corners]
                    self._row([(self.amounts[feed], -1.0), *((part, 1.0) for part in feeds[feed])])
                makers[leg] += zip(feeds[feed], changes[:, leg], strict=True)
        missed = self._errors(errors) if network.yields.network and not self._by_origin else defaultdict(list)
        for stream in np.unique(legs.stream):
            terms = [maker for leg in np.flatnonzero(legs.stream == stream) for maker in makers[leg]]
            terms += missed[stream]
            self._row([(self.amounts[stream], -1.0), *((variable, made[0]) for variable, made in terms)])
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
                self._row([*room, *((variable, -1.0) for variable in variables)], *limits)

        for stream in np.unique(legs.stream):
            for part in np.flatnonzero(np.append(True, network.needed[network.target[stream]])).tolist():
                error = self._variable(-math.inf)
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
        low, high = self._range(node, part)
        return self._variable(low * most if low < 0 else 0.0, high * most if high > 0 else 0.0)

    def _add_node(self, node: int) -> None:
        network = self.network
        inlets, outlets = network.inlets[node], network.outlets[node]
        arriving: Content = defaultdict(list)
        for column in inlets if network.needed[node].any() else ():
            for part, terms in self._carried[column].items():
                if self._by_origin or network.needed[node, part]:
                    arriving[part] += terms
        held = self._held[node] = {
            part: self._part(node, part, network.ceiling[inlets].sum()) for part in arriving
        }
        for part, terms in arriving.items():
            self._row([(held[part], -1.0), *terms])
        if not network.is_mixer[node]:
            return
        self._row(
            [(self.amounts[each], sign) for side, sign in ((inlets, 1), (outlets, -1)) for each in side]
        )
        if len(outlets) == 1:
            self._carried[outlets[0]] = {part: [(variable, 1.0)] for part, variable in held.items()}
        elif held and len(outlets):
            self._add_split(node)

    def _add_split(self, node: int) -> None:
        held, outlets = self._held[node], self.network.outlets[node]
        for column in outlets:
            amount = self.amounts[column]
            parts = {part: self._part(node, part, self.network.ceiling[column]) for part in held}
            self._carried[column] = {part: [(variable, 1.0)] for part, variable in parts.items()}
            if self._by_origin:
                self._row([(amount, -1.0), *((variable, 1.0) for variable in parts.values())])
                continue
            for part, variable in parts.items():
                low, high = self._range(node, part)
                self._row([(variable, 1.0), (amount, -low)], 0.0, math.inf)
                self._row([(variable, 1.0), (amount, -high)], -math.inf, 0.0)
        for part, variable in held.items():
            self._row([(variable, -1.0), *(self._carried[column][part][0] for column in outlets)])

    def _split_by_mix(self, node: int) -> None:
        outlets = self.network.outlets[node]
        mix = {part: self._variable(*self._range(node, part)) for part in self._held[node]}
        for column, (part, fraction) in itertools.product(outlets, mix.items()):
            self._product(self._carried[column][part][0][0], fraction, self.amounts[column])
        if self._by_origin:
            self._row([(fraction, 1.0) for fraction in mix.values()], 1.0, 1.0)
            if math.isfinite(most := self.network.most_through(node)):
                for part, fraction in mix.items():
                    self._row([(self._held[node][part], 1.0), (fraction, -most)], -math.inf, 0.0)

    def _split_by_share(self, node: int) -> None:
        outlets = self.network.outlets[node]
        shares = [self._variable(0.0, 1.0) for _ in outlets]
        self._row([(share, 1.0) for share in shares], 1.0, 1.0)
        most = self.network.most_through(node)
        through = self._variable(0.0, most)
        self._row([(through, -1.0), *((self.amounts[column], 1.0) for column in outlets)])
        for column, share in zip(outlets, shares, strict=True):
            self._product(self.amounts[column], share, through)
            for part, variable in self._held[node].items():
                self._product(self._carried[column][part][0][0], share, variable)

    def _share_cut_point(self, feeds: list[tuple[int, list[mathopt.Variable]]]) -> None:
        """The cut point lies between two neighbouring corners."""
        weights = [self._variable(0.0, 1.0) for _ in feeds[0][1]]
        self._row([(weight, 1.0) for weight in weights], 1.0, 1.0)
        for feed, parts in feeds:
            for part, weight in zip(parts, weights, strict=True):
                self._product(part, weight, self.amounts[feed])
        if len(weights) > 2:
            pieces = [self.model.add_binary_variable() for _ in weights[1:]]
            self._row([(piece, 1.0) for piece in pieces], 1.0, 1.0)
            for corner, weight in enumerate(weights):
                touching = pieces[max(corner - 1, 0) : corner + 1]
                self._row([(weight, 1.0), *((piece, -1.0) for piece in touching)], -math.inf, 0.0)
