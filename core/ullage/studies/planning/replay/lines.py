"""What the lines carry in a period, and the rules on that: rates, shares, recipes and what is on or off."""

from collections import defaultdict
from collections.abc import Mapping

from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.plant.routes import Way
from ullage.plant.tank import Tank
from ullage.solving.phrases import listed
from ullage.studies.planning.data import Plan
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.drawing.streams import Stream
from ullage.studies.planning.replay.ledger import Ledger


class LineUse:
    def __init__(
        self, drawing: Drawing, ledger: Ledger, plan: Plan, moved: Mapping[Stream, float], stage: int
    ) -> None:
        """`stage` is the period's first."""
        self._drawing, self._ledger, self._moved, self._stage = drawing, ledger, moved, stage
        self._name = drawing.inputs.name
        self.ways = self._routed(plan)
        self.received: dict[str, float] = defaultdict(float)
        self.sent: dict[str, float] = defaultdict(float)
        for stream, amount in moved.items():
            self.received[stream.target] += amount
            self.sent[stream.source] += amount
        self._brought: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for way, amount in self.ways.items():
            for id in way.line_ids:
                self._brought[id][way.lines[-1].target] += amount
        self.carried = {line.id: sum(self._brought[line.id].values()) for line in drawing.lines}

    def settle(self) -> None:
        self._keep_rates()
        self._keep_recipes()
        self._keep_on_off_rules()

    def _routed(self, plan: Plan) -> dict[Way, float]:
        """Shares the flows among their ways, as the plan says."""
        ledger, stage, ways = self._ledger, self._stage, defaultdict[Way, float](float)
        streams = dict(self._moved)
        for routing in plan.routings:
            if ledger.periods[routing.stage : routing.stage + 1] != (ledger.periods[stage],):
                continue
            if routing.lines in self._drawing.ways and routing.amount >= 0:
                way, stream = self._drawing.ways[routing.lines]
                ways[way] += routing.amount
                streams.setdefault(stream, 0.0)
            else:
                ledger.note(stage, "The plan sends a flow by a way that is not drawn, or backwards")
        for stream, amount in streams.items():
            routed = sum(ways.get(way, 0.0) for way in stream.ways)
            if amount - routed < -ledger.slack:
                ends = f"from {self._name(stream.source)} to {self._name(stream.target)}"
                ledger.note(stage, f"The ways {ends} carry more than is sent", stream.source, stream.target)
            elif amount - routed > ledger.slack or not routed:
                ways[max(stream.ways, key=lambda way: self._drawing.per_period(way.max_rate))] += (
                    amount - routed
                )
        return ways

    def _keep_rates(self) -> None:
        ledger, stage = self._ledger, self._stage
        for line in self._drawing.lines:
            carried, most = self.carried[line.id], self._drawing.per_period(line.max_rate)
            ledger.money["lines"] -= line.cost * carried + line.fixed_cost * self._flows(carried)
            least = max(line.min_amount or 0.0, (line.min_if_used or 0.0) * self._flows(carried))
            ledger.keep(carried, least, most, stage, line.id, "carries")
            if line.max_share is not None:
                for target, amount in self._brought[line.id].items():
                    verb = "carries" if target == line.target else f"brings {self._name(target)}"
                    ledger.keep(amount, 0.0, line.max_share * self.received[target], stage, line.id, verb)

    def _keep_recipes(self) -> None:
        for id in self._drawing.places:
            streams = self._drawing.into[id]
            parts = {line.id: line.parts for stream in streams for line in stream.lines if line.parts}
            total = sum(self._brought[line].get(id, 0.0) for line in parts)
            for line, part in parts.items():
                due = total * part / sum(parts.values())
                verb = f"brings the recipe of {self._name(id)}"
                self._ledger.keep(self._brought[line].get(id, 0.0), due, due, self._stage, line, verb)

    def _keep_on_off_rules(self) -> None:
        ledger, stage, name = self._ledger, self._stage, self._name
        for row in self._drawing.study.pairings:
            used, needed = (self._flows(self.carried.get(id or "", 0.0)) for id in (row.line, row.needs))
            if row.line and row.needs and used and not needed:
                ledger.note(stage, f"{name(row.line)} is used without {name(row.needs)}", row.line, row.needs)
        for id, place in self._drawing.places.items():
            both = self._flows(self.received[id]) and self._flows(self.sent[id])
            if isinstance(place, Tank) and place.takes_turns and both:
                ledger.note(stage, f"{place.name} both fills and sends", id)
            if isinstance(place, Pool | Tank | Outlet) and place.max_components:
                streams = [each for each in self._drawing.into[id] if self._flows(self._moved.get(each, 0.0))]
                if len(streams) > place.max_components:
                    parts = listed(name(stream.material or stream.source) for stream in streams)
                    most = f"more than its {place.max_components} components"
                    ledger.note(stage, f"{place.name} receives {parts}: {most}", id)

    def _flows(self, amount: float) -> bool:
        return amount > self._ledger.slack / 100
