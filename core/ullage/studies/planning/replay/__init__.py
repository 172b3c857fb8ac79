"""Follows a plan's material from the supplies to the products, and checks every rule."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.measures import figure
from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.plant.routes import Way
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank
from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Verdict, Violation
from ullage.studies.planning.data import Feed, Flow, Plan, PlanningStudy
from ullage.studies.planning.drawing import Drawing, Place
from ullage.studies.planning.replay import mixing
from ullage.studies.planning.replay.mixing import Component, Mix

TOLERANCE = 1e-6


@dataclass(frozen=True, kw_only=True)
class PlanVerdict(Verdict):
    """Everything is keyed by the id of a place and the stage."""

    periods: tuple[int, ...]
    """The period of each stage, counted from 0."""
    flows: dict[tuple[str, str, int], float]
    """Between each source and target, those of the CDUs included."""
    ways: dict[tuple[Way, int], float]
    """The same flows by the ways that they take, at the first stage of each period."""
    mixes: dict[tuple[str, int], Mix]
    stocks: dict[tuple[str, int], float]
    distilled: dict[tuple[str, str, str, int], float]
    """By crude, CDU, blend and stage."""


def replay(inputs: Inputs[PlanningStudy], plan: Plan, batches: int = 1) -> PlanVerdict:
    """The first period has as many stages as `batches`."""
    return _Replay(inputs, plan, batches).verdict()


class _Replay:
    def __init__(self, inputs: Inputs[PlanningStudy], plan: Plan, batches: int) -> None:
        self.inputs, self.plan, self.drawing = inputs, plan, Drawing(inputs)
        self.periods = (0,) * batches + tuple(range(1, inputs.study.periods))
        self.violations: list[Violation] = []
        self.flows: dict[tuple[str, str, int], float] = defaultdict(float)
        self.ways: dict[tuple[Way, int], float] = {}
        self.mixes: dict[tuple[str, int], Mix] = defaultdict(dict)
        self.stocks: dict[tuple[str, int], float] = {}
        self.distilled: dict[tuple[str, str, str, int], float] = defaultdict(float)
        self.money = dict.fromkeys(("sales", "purchases", "distilling", "lines", "holding"), 0.0)
        self.pure = {id: Component(id, each.properties) for id, each in self.drawing.materials.items()}
        moves: list[Flow | Feed] = [*plan.flows, *plan.feeds]
        self.largest = max(
            [move.amount for move in moves] + [tank.opening_level for tank in self._tanks()] + [0]
        )
        self.slack = TOLERANCE * self.largest + 1e-12
        self.leaving: dict[tuple[str, int], list[Flow | Feed]] = defaultdict(list)
        for move in filter(self._is_drawn, moves):
            self.leaving[move.source, move.stage].append(move)

    def verdict(self) -> PlanVerdict:
        for stage in range(len(self.periods)):
            for place in self.drawing.in_flow_order:
                if not isinstance(place, ContinuousUnit):
                    self._pass_on(place, stage)
        self._check_qualities()
        for period in range(self.inputs.study.periods):
            self._settle(period)
        breakdown = {
            name: total for name, total in self.money.items() if total or name in ("sales", "purchases")
        }
        return PlanVerdict(
            objective=sum(breakdown.values()),
            breakdown=breakdown,
            violations=tuple(self.violations),
            periods=self.periods,
            flows=dict(self.flows),
            ways=self.ways,
            mixes=dict(self.mixes),
            stocks=self.stocks,
            distilled=dict(self.distilled),
        )

    def _tanks(self) -> list[Tank]:
        return [place for place in self.drawing.places.values() if isinstance(place, Tank)]

    def _break(self, stage: int, message: str, *about: str) -> None:
        when = f" in period {self.periods[stage] + 1}" if self.inputs.study.periods > 1 else ""
        self.violations.append(Violation(f"{message}{when}.", about))

    def _is_drawn(self, move: Flow | Feed) -> bool:
        target = move.unit if isinstance(move, Feed) else move.target
        ends = [self.drawing.places.get(id) for id in (move.source, target)]
        through_cdu = [isinstance(end, ContinuousUnit) for end in ends] != [False, isinstance(move, Feed)]
        way = f"from {self.inputs.name(move.source)} to {self.inputs.name(target)}"
        if through_cdu or all(route.target != target for route in self.drawing.out_of[move.source]):
            self._break(0, f"No line can carry the flow {way}", move.source, target)
        elif move.amount < 0 or not 0 <= move.stage < len(self.periods):
            self._break(0, f"The flow {way} is negative or outside the plan", move.source, target)
        else:
            return True
        return False

    def _pass_on(self, place: Place, stage: int) -> None:
        mix, moves = self.mixes[place.id, stage], self.leaving[place.id, stage]
        sent = sum(move.amount for move in moves)
        if isinstance(place, Supply) and place.material:
            mix[self.pure[place.material]] = sent
        elif isinstance(place, Tank):
            opening = {self.pure[material]: amount for material, amount in place.content.items()}
            before = self.mixes[place.id, stage - 1] if stage else opening
            mixing.pour(mix, before, self.stocks.get((place.id, stage - 1), place.opening_level))
            self.stocks[place.id, stage] = stock = sum(mix.values()) - sent
            low, high = self.drawing.stock_range(place, closing=stage == len(self.periods) - 1)
            self._keep(stock, low, high, stage, place.id, "holds")
        elif not isinstance(place, Outlet) and abs(sum(mix.values()) - sent) > self.slack:
            got, gave = (self.inputs.measures.quantity(amount) for amount in (sum(mix.values()), sent))
            self._break(stage, f"{place.name} receives {got} but sends {gave}", place.id)
        for move in moves:
            if isinstance(move, Feed):
                self.flows[move.source, move.unit, stage] += move.amount
                self._distil(move, mix)
            else:
                self.flows[move.source, move.target, stage] += move.amount
                mixing.pour(self.mixes[move.target, stage], mix, move.amount)

    def _distil(self, feed: Feed, mix: Mix) -> None:
        crudes: Mix = {}
        mixing.pour(crudes, mix, feed.amount)
        mixing.pour(self.mixes[feed.unit, feed.stage], mix, feed.amount)
        name = self.inputs.name
        for crude, amount in crudes.items():
            self.distilled[crude.origin, feed.unit, feed.blend, feed.stage] += amount
            cuts = list(self._cuts(crude.origin, feed))
            if not cuts:
                message = f"{name(feed.unit)} has no yields for {name(crude.origin)} in {name(feed.blend)}"
                self._break(feed.stage, message, feed.unit)
            for cut, share in cuts:
                pools = self.drawing.pools_for(feed.unit, feed.blend, cut.origin)
                if len(pools) == 1:
                    self.flows[feed.unit, pools[0].id, feed.stage] += amount * share
                    mixing.pour(self.mixes[pools[0].id, feed.stage], {cut: 1.0}, amount * share)
                elif share > 0:
                    self._break(feed.stage, f"{name(cut.origin)} has no single pool to go to", feed.unit)

    def _cuts(self, crude: str, feed: Feed) -> Iterable[tuple[Component, float]]:
        plant, source, network = self.inputs.plant, self.inputs.study.yields_from, self.plan.network
        blend = next((each for each in plant.blends if each.id == feed.blend), None)
        if source == "table" or blend is None:
            return mixing.cuts_by_table(plant, crude, feed.blend)
        chosen = {(each.blend, each.stage): each.temperatures for each in self.plan.cut_points}
        points = [chosen.get((blend.id, feed.stage), {}).get(cut.id, math.nan) for cut in plant.cuts[:-1]]
        for cut, point in zip(plant.cuts, points, strict=False):
            low, high = blend.cut_point_range(cut.id) or (math.nan, math.nan)
            if not low - TOLERANCE <= point <= high + TOLERANCE:
                self._break(
                    feed.stage, f"The cut point of {cut.name} in {blend.name} is out of range", blend.id
                )
                return ()
        if source == "assays":
            return mixing.cuts_by_assay(plant, crude, points)
        return mixing.cuts_by_network(network, crude, points) if network and crude in network.crudes else ()

    def _check_qualities(self) -> None:
        for (id, stage), mix in self.mixes.items():
            place, amount = self.drawing.places[id], sum(mix.values())
            if not isinstance(place, Pool | Outlet) or amount <= self.slack / 10:
                continue
            for measured in self.inputs.plant.properties:
                low, high = place.min_quality.get(measured.id), place.max_quality.get(measured.id)
                if low is None and high is None:
                    continue
                value = mixing.quality(mix, measured)
                size = max(abs(each.qualities.get(measured.id, 0.0)) for each in mix)
                room = (
                    TOLERANCE * max(size, abs(low or 0), abs(high or 0)) * max(1, self.largest / 100 / amount)
                )
                if value is None:
                    self._break(stage, f"The {measured.name} of {place.name} is not known", id)
                elif low is not None and value < low - room:
                    self._break(
                        stage, f"{place.name} has {measured.name} {figure(value)}, below {figure(low)}", id
                    )
                elif high is not None and value > high + room:
                    self._break(
                        stage, f"{place.name} has {measured.name} {figure(value)}, above {figure(high)}", id
                    )

    def _settle(self, period: int) -> None:
        """Count a period's money, and check the limits on its totals."""
        drawing, study, stage = self.drawing, self.inputs.study, self.periods.index(period)
        sent: dict[str, float] = defaultdict(float)
        received: dict[str, float] = defaultdict(float)
        moved: dict[tuple[str, str], float] = defaultdict(float)
        for (source, target, when), amount in self.flows.items():
            if self.periods[when] == period:
                sent[source] += amount
                received[target] += amount
                moved[source, target] += amount
        for id, place in drawing.places.items():
            if isinstance(place, Tank):
                stock = self.stocks.get((id, stage + self.periods.count(period) - 1), 0.0)
                self.money["holding"] -= place.holding_cost * study.period_length * stock
            elif isinstance(place, Pool):
                self._keep(received[id], 0.0, drawing.per_period(place.max_rate), stage, id, "passes")
            else:
                account, sign, verb = _TRADES[type(place)]
                amount = sent[id] if isinstance(place, Supply) else received[id]
                price, low, high = drawing.deal(place, period)
                self.money[account] += sign * price * amount
                self._keep(amount, low, high, stage, id, verb)
        if drawing.cdus:
            distilled, most = sum(received[cdu.id] for cdu in drawing.cdus), study.max_throughput
            most = math.inf if most is None else most
            self._keep(distilled, study.min_throughput or 0.0, most, stage, study.id, "distils")
        self._settle_lines(self._routed(moved, stage), received, stage)

    def _routed(self, moved: Mapping[tuple[str, str], float], stage: int) -> dict[Way, float]:
        """Shares a period's flows among their ways, as the plan says."""
        name, ways = self.inputs.name, defaultdict[Way, float](float)
        for routing in self.plan.routings:
            if self.periods[routing.stage : routing.stage + 1] != (self.periods[stage],):
                continue
            if (way := self.drawing.ways.get(routing.lines)) and routing.amount >= 0:
                ways[way] += routing.amount
            else:
                self._break(stage, "The plan sends a flow by a way that is not drawn, or backwards")
        for source, target in {**moved, **{(way.lines[0].source, way.lines[-1].target): 0.0 for way in ways}}:
            choices = self.inputs.plant.routes[source, target].ways
            listed = sum(ways.get(way, 0.0) for way in choices)
            rest = moved.get((source, target), 0.0) - listed
            if rest < -self.slack:
                message = f"The ways from {name(source)} to {name(target)} carry more than is sent"
                self._break(stage, message, source, target)
            elif rest > self.slack or not listed:
                ways[max(choices, key=lambda way: self.drawing.per_period(way.max_rate))] += rest
        return ways

    def _settle_lines(self, ways: Mapping[Way, float], received: Mapping[str, float], stage: int) -> None:
        brought: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for way, amount in ways.items():
            self.ways[way, stage] = amount
            for id in way.line_ids:
                brought[id][way.lines[-1].target] += amount
        for line in self.drawing.lines:
            carried, most = sum(brought[line.id].values()), self.drawing.per_period(line.max_rate)
            self.money["lines"] -= line.cost * carried
            self._keep(carried, line.min_amount or 0.0, most, stage, line.id, "carries")
            if line.max_share is not None:
                for target, amount in brought[line.id].items():
                    verb = "carries" if target == line.target else f"brings {self.inputs.name(target)}"
                    self._keep(amount, 0.0, line.max_share * received[target], stage, line.id, verb)

    def _keep(self, amount: float, low: float, high: float, stage: int, id: str, verb: str) -> None:
        if not low - self.slack <= amount <= high + self.slack:
            quantity = self.inputs.measures.quantity
            limit = f"less than the {quantity(low)} due" if amount < low else f"more than {quantity(high)}"
            self._break(stage, f"{self.inputs.name(id)} {verb} {quantity(amount)}, {limit}", id)


_TRADES: dict[type, tuple[str, float, str]] = {
    Supply: ("purchases", -1.0, "supplies"),
    ContinuousUnit: ("distilling", -1.0, "distils"),
    Outlet: ("sales", 1.0, "gets"),
}
