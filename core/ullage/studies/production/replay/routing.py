"""Which way each material goes. Where the drawing leaves a choice, the best routing counts.

That is the one that breaks the limits least and then earns most. It is a linear program, because the tasks are given.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from ullage.errors import UllageError
from ullage.plant.line import Line
from ullage.solving.study.verdict import Violation
from ullage.studies.production.drawing import Drawing
from ullage.studies.production.drawing.network import Link, Store, is_open
from ullage.studies.production.replay.history import INSTANT, Flow, Move, Shipped, Work
from ullage.studies.production.replay.stocks import ROUNDING, Step

Span = tuple[float, float]

_BREACH = 1e4
_PREFERENCE = 1e-6
"""What a unit outside a limit costs, and what decides a tie, where the largest price is 1."""


class Routing:
    def __init__(self, drawing: Drawing, moves: Iterable[Move], shipped: Sequence[Shipped]) -> None:
        self._drawing = drawing
        self.flows: list[Flow] = []
        self.sent: list[tuple[Store, Step]] = []
        """What leaves the stores of routed materials in shipments."""
        self.violations: list[Violation] = []
        open_moves = []
        for move in moves:
            links = self._links(move)
            if len(links) == 1 and not links[0].limited and move.material not in drawing.routed:
                self.flows.append(Flow(links[0], move.start, move.end, abs(move.amount), move.work))
                if links[0].out and not is_open(links[0].out, move.start, move.end):
                    self._cut_off(move, move.start)
            elif links:
                open_moves.append(move)
            else:
                self._cut_off(move, move.start)
        if open_moves or drawing.routed:
            self._choose(open_moves, [each for each in shipped if each.row.material in drawing.routed])
            self._keep_line_rates()

    def _links(self, move: Move) -> list[Link]:
        network = self._drawing.network
        return (network.out_of if move.amount > 0 else network.into).get(
            (move.work.batch.unit, move.material), []
        )

    def _cut_off(self, move: Move, time: float) -> None:
        inputs, batch, links = self._drawing.inputs, move.work.batch, self._links(move)
        verb = "give" if move.amount > 0 else "take"
        cause = "every way for it is out of service" if links else "no line joins it to a place for that"
        self.violations.append(
            Violation(
                f"{inputs.name(batch.unit)} cannot {verb} {inputs.name(move.material)} on "
                f"{inputs.measures.moment(time)}: {cause}.",
                (batch.unit, *(id for link in links for id in link.store.ids), move.material),
                time,
            )
        )

    def _choose(self, moves: Sequence[Move], shipped: Sequence[Shipped]) -> None:
        drawing, program = self._drawing, _Program()
        times = self._times(moves, shipped)
        scale = max(
            1e-9,
            *(
                abs(store.value) + store.holding_cost * drawing.study.horizon
                for store in drawing.network.stores
            ),
            *(abs(link.cost) for link in drawing.links),
            *(
                e.row.price + e.row.shortage_cost + (e.row.late_cost or 0) * drawing.study.horizon
                for e in shipped
            ),
        )
        net: dict[tuple[Store, Span], list[tuple[int, float]]] = defaultdict(list)
        through: dict[tuple[Line, Span], list[tuple[int, float]]] = defaultdict(list)
        carried: list[tuple[int, Link, Span, Work | None]] = []

        def carry(link: Link, span: Span, work: Work | None) -> int:
            column = program.column(link.cost / scale + _PREFERENCE * (2 if work is None else 0))
            carried.append((column, link, span, work))
            for end, sign in ((link.source, -1.0), (link.target, 1.0)):
                if isinstance(end, Store):
                    net[end, span].append((column, sign))
            for line in link.limited:
                through[line, span].append((column, 1.0))
            return column

        for move in moves:
            spans, stopped = _spans(times[move.material], move.start, move.end), False
            for span in spans:
                links = [link for link in self._links(move) if is_open(link.out, *span)]
                if not links and not stopped:
                    self._cut_off(move, span[0])
                    stopped = True
                share = (span[1] - span[0]) / (spans[-1][1] - spans[0][0]) if span[1] > span[0] else 1.0
                terms = [(carry(link, span, move.work), 1.0) for link in links or self._links(move)]
                program.equal(terms, abs(move.amount) * share)
        for link in drawing.network.transfers:
            for span in _in_turn(times[link.store.material]):
                if is_open(link.out, *span) and (span[1] > span[0] or not link.limited):
                    carry(link, span, None)
        for (line, (start, end)), terms in through.items():
            room = program.column(0.0, 0.0, (line.max_rate or 0.0) * (end - start))
            program.equal([*terms, (room, -1.0), (program.column(_BREACH), -1.0)], 0.0)
        sendings = [sending for each in shipped for sending in self._ship(program, each, times, net, scale)]
        self._balance(program, times, net, scale)
        values = program.solve()
        self.flows += [
            Flow(link, *span, values[column], work)
            for column, link, span, work in carried
            if values[column] > 0
        ]
        for column, each, store, span in sendings:
            if values[column] > 0:
                each.send(*span, values[column])
                self.sent.append((store, (*span, -values[column])))

    def _times(self, moves: Sequence[Move], shipped: Sequence[Shipped]) -> dict[str, list[float]]:
        """For each material, when anything changes. Those that may share a line share their times."""
        drawing, horizon = self._drawing, self._drawing.study.horizon
        times: dict[str, set[float]] = {
            material: {0.0, horizon} for material in (*drawing.routed, *(move.material for move in moves))
        }
        for move in moves:
            times[move.material] |= {max(move.start, 0.0), max(move.end, 0.0)}
        events = [(store.material, row.time) for row, store in drawing.deliveries]
        events += [(each.row.material or "", each.row.time) for each in shipped]
        closing = [(link.store.material, link.out) for link in drawing.links]
        closing += [(store.material, store.out) for store in drawing.network.stores]
        events += [
            (material, min(edge, horizon)) for material, out in closing for spell in out for edge in spell
        ]
        for material, time in events:
            times.get(material, set()).add(time)
        sharing = {link.store.material for link in drawing.links if link.limited} & set(times)
        together = set().union(*(times[material] for material in sharing))
        ordered = {id: sorted(together if id in sharing else own) for id, own in times.items()}
        return {
            id: [time for time, later in pairwise([*own, math.inf]) if later > time + INSTANT]
            for id, own in ordered.items()
        }

    def _ship(
        self,
        program: "_Program",
        shipment: Shipped,
        times: dict[str, list[float]],
        net: dict[tuple[Store, Span], list[tuple[int, float]]],
        scale: float,
    ) -> list[tuple[int, Shipped, Store, Span]]:
        row, horizon = shipment.row, self._drawing.study.horizon
        own = times[row.material or ""]
        due = _spans(own, row.time, row.time)[0]
        spans = [due] if row.late_cost is None else [span for span in _in_turn(own) if span >= due]
        late_cost = (row.late_cost or 0.0) / scale + _PREFERENCE / horizon
        sendings = []
        for store in shipment.stores:
            for span in spans:
                if is_open(store.out, *span):
                    column = program.column(late_cost * (sum(span) / 2 - row.time))
                    net[store, span].append((column, -1.0))
                    sendings.append((column, shipment, store, span))
        loss = (row.price + row.shortage_cost) / scale + late_cost * (horizon - row.time) + 10 * _PREFERENCE
        missing = program.column(loss + _BREACH / 2 * row.firm)
        program.equal([(missing, 1.0), *((sending[0], 1.0) for sending in sendings)], row.amount)
        return sendings

    def _balance(
        self,
        program: "_Program",
        times: dict[str, list[float]],
        net: dict[tuple[Store, Span], list[tuple[int, float]]],
        scale: float,
    ) -> None:
        drawing = self._drawing
        arriving: dict[tuple[Store, Span], float] = defaultdict(float)
        for row, store in drawing.deliveries:
            if store.material in drawing.routed:
                arriving[store, _spans(times[store.material], row.time, row.time)[0]] += row.amount
        closing: dict[str, list[int]] = defaultdict(list)
        for store in (each for each in drawing.network.stores if each.material in drawing.routed):
            level = program.column(0.0, store.opening, store.opening)
            for span in _in_turn(times[store.material]):
                before, level = level, program.level_within(store.least, store.most)
                for end in (before, level):
                    program.costs[end] += store.holding_cost / scale * (span[1] - span[0]) / 2
                program.equal([(before, 1.0), (level, -1.0), *net[store, span]], -arriving[store, span])
            last = program.level_within(store.min_closing, store.max_closing)
            program.equal([(level, 1.0), (last, -1.0)], 0.0)
            program.costs[last] -= store.value / scale
            closing[store.material] += [last] * (store.kind != "supply")
        for tie in (each for each in drawing.ties if each[0] in drawing.routed):
            for one, other in pairwise(tie):
                terms = [*((each, 1.0) for each in closing[one]), *((each, -1.0) for each in closing[other])]
                program.equal([*terms, (program.level_within(0.0, 0.0), 1.0)], 0.0)

    def _keep_line_rates(self) -> None:
        inputs, loads = self._drawing.inputs, defaultdict[tuple[Line, float, float], float](float)
        for flow in self.flows:
            for line in flow.link.limited:
                loads[line, flow.start, flow.end] += flow.amount
        reported: dict[Line, float] = {}
        for (line, start, end), amount in sorted(loads.items(), key=lambda item: item[0][1]):
            most = line.max_rate or 0.0
            if amount > most * ((end - start) * (1 + ROUNDING) + 2 * INSTANT) + 1e-7:
                if reported.get(line) != start:
                    rate, limit = (
                        inputs.measures.quantity(each, "{amount}/{time}")
                        for each in (amount / max(end - start, INSTANT), most)
                    )
                    carries = (
                        f"The line {inputs.name(line.id)} carries {rate} on {inputs.measures.moment(start)}"
                    )
                    self.violations.append(
                        Violation(f"{carries}, above its max rate of {limit}.", (line.id,), start)
                    )
                reported[line] = end


def _spans(times: Sequence[float], start: float, end: float) -> list[Span]:
    """An instant, or the stretches between the times from start to end."""
    first, last = (bisect_left(times, time) for time in (start, end))
    return list(pairwise(times[first : last + 1])) or [(times[first], times[first])]


def _in_turn(times: Sequence[float]) -> list[Span]:
    """Each instant, and each stretch between two."""
    return sorted([*((time, time) for time in times), *pairwise(times)])


class _Program:
    def __init__(self) -> None:
        self.costs: list[float] = []
        self._bounds: list[Span] = []
        self._entries: list[tuple[int, int, float]] = []
        self._sums: list[float] = []

    def column(self, cost: float, least: float = 0.0, most: float = math.inf) -> int:
        self.costs.append(cost)
        self._bounds.append((least, most))
        return len(self.costs) - 1

    def equal(self, terms: Iterable[tuple[int, float]], total: float) -> None:
        self._entries += [(len(self._sums), column, weight) for column, weight in terms]
        self._sums.append(total)

    def level_within(self, least: float, most: float) -> int:
        """A figure that may leave its limits, at a price."""
        level, inside = self.column(0.0, -math.inf), self.column(0.0, min(least, most), most)
        self.equal(
            [(level, -1.0), (inside, 1.0), (self.column(_BREACH), 1.0), (self.column(_BREACH), -1.0)], 0.0
        )
        return level

    def solve(self) -> list[float]:
        # Most plants never come here, and SciPy is slow to load.
        from scipy.optimize import linprog
        from scipy.sparse import coo_array

        if not self._entries:
            return [0.0] * len(self.costs)
        rows, columns, weights = zip(*self._entries, strict=True)
        matrix = coo_array((weights, (rows, columns)), shape=(len(self._sums), len(self.costs)))
        found = linprog(self.costs, A_eq=matrix, b_eq=self._sums, bounds=self._bounds)
        if found.x is None:
            raise UllageError(
                "The flows between the tanks cannot be worked out. Look for a supply and an outlet that are joined "
                "and have no limit, or for lines in a circle with a negative cost."
            )
        values: list[float] = found.x.tolist()
        return values
