"""Small stream tables, and a brute force that shares nothing with the study."""

import random
from itertools import combinations, pairwise, product

import numpy as np
from scipy.optimize import linprog

import ullage

# The four-stream problem of the pinch textbooks: 20 of heating and 60 of cooling, with the pinch at 90 / 80.
FOUR_STREAMS = [
    ("H1", "hot", 170, 60, 330),
    ("H2", "hot", 150, 30, 180),
    ("C1", "cold", 20, 135, 230),
    ("C2", "cold", 80, 140, 240),
]


def project_of(streams, rules=(), approach=10, **measures):
    """A stream is (name, type, supply, target, duty or price[, shift]); a rule (hot, cold, rule[, duty])."""
    builder = ullage.ProjectBuilder(**measures)
    builder.add_study("heat", minimum_approach=approach)
    for name, kind, supply, target, size, *shift in streams:
        fields = {
            "price" if "utility" in kind else "duty": size,
            "temperature_shift": next(iter(shift), None),
        }
        builder.add(
            "streams", name=name, type=kind, supply_temperature=supply, target_temperature=target, **fields
        )
    for hot, cold, rule, *least in rules:
        builder.add("match_rules", hot=hot, cold=cold, rule=rule, min_duty=next(iter(least), None))
    return builder.build()


def solved(project, method="auto", **options):
    return ullage.solve(project, method=method, time_limit=300, threads=1, options=options)


def table(result, name):
    return result.to_json()["tables"][name]


def loads(result):
    return {row["name"]: row["duty"] for row in table(result, "utilities")}


def random_table(seed, most=5):
    """On a coarse grid, so that ties, pinches, boiling and balanced groups are all common."""
    draw = random.Random(seed)
    streams = []
    for number in range(draw.randint(2, most)):
        hot = number % 2 == 0
        low = draw.randrange(40, 160, 20)
        high = low + draw.choice([0, 20, 40, 60, 100])
        duty = draw.choice([20, 40, 60, 100, 37.3])
        ends = (high + 10, low + 10) if hot else (low, high)
        streams.append(
            (f"S{number}", "hot" if hot else "cold", *ends, duty, draw.choice([None, None, None, 2.5]))
        )
    streams.append(("HU", "hot utility", draw.choice([400, 400, 400, 190]), None, 8))
    streams.append(("CU", "cold utility", draw.choice([10, 10, 10, 60]), None, 2))
    if draw.random() < 0.5:
        streams.append(
            draw.choice([("LP", "hot utility", 130, None, 5), ("Raise", "cold utility", 100, None, -1)])
        )
    pairs = [(hot[0], cold[0]) for hot, cold in _pairs(streams)]
    chosen = draw.sample(pairs, min(len(pairs), draw.choice([0, 0, 1, 2])))
    return streams, [
        draw.choice([(*pair, "forbid"), (*pair, "forbid"), (*pair, "require", 5)]) for pair in chosen
    ]


def _pairs(streams):
    hot, cold = ([each for each in streams if each[1].startswith(kind)] for kind in ("hot", "cold"))
    return [
        (one, other)
        for one, other in product(hot, cold)
        if not ("utility" in one[1] and "utility" in other[1])
    ]


class BruteForce:
    """The transportation model on every temperature that the table has, at an approach of 10."""

    def __init__(self, streams, rules):
        self.streams = streams
        self.required = {(hot, cold): least[0] for hot, cold, rule, *least in rules if rule == "require"}
        forbidden = {(hot, cold) for hot, cold, rule, *_ in rules if rule == "forbid"}
        self.pairs = [
            (hot[0], cold[0]) for hot, cold in _pairs(streams) if (hot[0], cold[0]) not in forbidden
        ]
        ranges = {}
        for name, kind, supply, target, _, *own in streams:
            shift = (own[0] if own and own[0] is not None else 5) * (-1 if kind.startswith("hot") else 1)
            ranges[name] = sorted([supply + shift, (supply if "utility" in kind else target) + shift])
        levels = sorted({end for ends in ranges.values() for end in ends})
        self.pieces = {}  # (stream, middle temperature): share of the stream's duty
        for name, (low, high) in ranges.items():
            if low == high:
                self.pieces[name, low] = 1.0
            for bottom, top in pairwise(levels):
                if low <= bottom and top <= high:
                    self.pieces[name, (bottom + top) / 2] = (top - bottom) / (high - low)

    def least_cost(self, pairs=None, utility_loads=None):
        """None if these pairs cannot serve every stream."""
        pairs = self.pairs if pairs is None else pairs
        arcs = [
            (hot, cold)
            for hot, cold in product(self.pieces, repeat=2)
            if (hot[0], cold[0]) in pairs and hot[1] >= cold[1]
        ]
        if not arcs:
            return None
        prices = {name: size for name, kind, _, _, size, *_ in self.streams if "utility" in kind}
        duties = {name: size for name, _, _, _, size, *_ in self.streams if name not in prices} | (
            utility_loads or {}
        )
        fixed = [piece for piece in self.pieces if piece[0] in duties]
        on_required = [[-float((hot[0], cold[0]) == pair) for hot, cold in arcs] for pair in self.required]
        answer = linprog(
            [prices.get(hot[0], 0) + prices.get(cold[0], 0) for hot, cold in arcs],
            A_ub=np.reshape(on_required, (-1, len(arcs))),
            b_ub=[-least for least in self.required.values()],
            A_eq=[[float(piece in arc) for arc in arcs] for piece in fixed],
            b_eq=[self.pieces[piece] * duties[piece[0]] for piece in fixed],
        )
        return answer.fun if answer.status == 0 else None

    def fewest_matches(self, utility_loads):
        active = {name for name, *_ in self.streams if utility_loads.get(name, 1) > 0}
        candidates = [pair for pair in self.pairs if active.issuperset(pair)]
        for size in range(1, len(candidates) + 1):
            for pairs in combinations(candidates, size):
                covers = {name for pair in pairs for name in pair} == active and set(self.required) <= set(
                    pairs
                )
                if covers and self.least_cost(pairs, utility_loads) is not None:
                    return size
        return None
