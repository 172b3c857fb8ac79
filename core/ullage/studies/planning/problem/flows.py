"""The nodes and the columns of one stage: streams, stocks, CDUs and conversion units."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping

import numpy as np

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank
from ullage.studies.planning.drawing import Drawing, Place
from ullage.studies.planning.drawing.streams import Port, Stream
from ullage.studies.planning.drawing.submodels import Submodel
from ullage.studies.planning.problem.draft import Draft
from ullage.studies.planning.problem.network import NOWHERE, Column, Setting

Charges = Collection[tuple[str, str, str]]
"""The (CDU, crude, blend) that may be distilled in a stage."""


class Flows:
    def __init__(self, drawing: Drawing, draft: Draft, stage: int, period: int) -> None:
        self._drawing, self._draft, self.stage, self.period = drawing, draft, stage, period
        self.streams: dict[Stream, list[int]] = defaultdict(list)
        """The columns that each stream's lines carry."""
        self.runs: dict[Submodel, int] = {}
        self.stocks: dict[str, int] = {}
        self._inlets: dict[Port, int] = {}
        self._outlets: dict[Port, int] = {}
        self._gauges: dict[Stream, int] = {}
        self._settings: dict[str, int] = {}
        for place in drawing.in_flow_order:
            self._add_nodes(place)

    def add_columns(self, charges: Charges | None, following: "Flows | None") -> None:
        drawing = self._drawing
        for place in drawing.in_flow_order:
            if drawing.is_cdu(place.id):
                self._add_distilling(place.id, charges)
            for submodel in drawing.units.get(place.id, ()):
                self._add_mode(submodel)
            for stream in drawing.out_of[place.id]:
                if stream.start.side != "listed" and not drawing.is_cdu(stream.target):
                    self._add_stream(Column("flow", stream.source, stream.target, self.stage), stream)
            if isinstance(place, Tank):
                self._add_stock(place, following)
        for port, node in self._outlets.items():
            if (cost := drawing.disposal_cost(port)) is not None:
                column = Column("disposal", port.place, "", self.stage, material=port.material)
                self._draft.column(column, node, gain=-cost)

    def _add_nodes(self, place: Place) -> None:
        draft, stage, port = self._draft, self.stage, Port(place.id)
        if isinstance(place, ContinuousUnit):
            for nozzle in self._drawing.ports(place.id):
                node = draft.node(stage, nozzle)
                (self._inlets if nozzle.side == "in" else self._outlets)[nozzle] = node
        if isinstance(place, Pool):
            capacity = self._drawing.per_period(place.max_rate)
            self._inlets[port] = self._outlets[port] = draft.node(stage, port, capacity=capacity)
            if place.qualities:
                self._fix_qualities(place)
            draft.specify(self._outlets[port], place.id, place.min_quality, place.max_quality)
        elif isinstance(place, Tank):
            self._inlets[port] = self._outlets[port] = draft.node(stage, port)
            if place.takes_turns:
                # What it sends is then its stock alone, which makes for tighter bounds.
                self._outlets[port] = draft.node(stage)
                draft.column(self._link(place.id), self._outlets[port], self._inlets[port])
        elif isinstance(place, Outlet) or (
            not isinstance(place, Supply) and (place.min_quality or place.max_quality)
        ):
            self._inlets[port] = draft.node(stage, mixes=False)
            draft.specify(self._inlets[port], place.id, place.min_quality, place.max_quality)

    def _link(self, about: str) -> Column:
        return Column("link", about, about, self.stage)

    def _fix_qualities(self, pool: Pool) -> None:
        """As a unit that passes all other qualities on."""
        draft, port = self._draft, Port(pool.id)
        self._outlets[port] = draft.node(self.stage)
        level = draft.column(self._link(pool.id), self._inlets[port])
        made = draft.column(self._link(pool.id), target=self._outlets[port], values=pool.qualities)
        tie = draft.tie(made, level, 1.0)
        for id in (each for each in draft.traits.number if each not in pool.qualities):
            draft.pass_on(tie, self._inlets[port], id, 1.0, 0.0, math.nan)

    def _values(self, material: str) -> Mapping[str, float]:
        return {**self._drawing.materials[material].properties, material: 1.0}

    def _add_stream(self, column: Column, stream: Stream, target: int | None = None) -> int:
        drawing = self._drawing
        source, end = drawing.places[stream.source], drawing.places[stream.target]
        gain, values = -min(way.cost for way in stream.ways), None
        if isinstance(source, Supply):
            gain -= drawing.deal(source, self.period).price
            values = self._values(source.material) if source.material else None
        if isinstance(end, Outlet) or (isinstance(end, ContinuousUnit) and end.id not in drawing.units):
            gain += drawing.deal(end, self.period).price * (1 if isinstance(end, Outlet) else -1)
        number = self._draft.column(
            column._replace(material=stream.material),
            self._outlets.get(stream.start, NOWHERE),
            self._end(stream) if target is None else target,
            gain,
            values,
        )
        self.streams[stream].append(number)
        return number

    def _end(self, stream: Stream) -> int:
        """A stream whose quality is limited passes a node of its own."""
        draft, end = self._draft, self._inlets.get(stream.end, NOWHERE)
        if stream.limiting_lines and stream not in self._gauges:
            gauge = self._gauges[stream] = draft.node(self.stage)
            draft.column(self._link(stream.target), gauge, end)
            for line in stream.limiting_lines:
                draft.specify(gauge, line.id, line.min_quality, line.max_quality)
        return self._gauges.get(stream, end)

    def _add_stock(self, tank: Tank, following: "Flows | None") -> None:
        draft, port = self._draft, Port(tank.id)
        for material, amount in tank.content.items():
            if self.stage == 0 and amount > 0:
                column = Column("opening", "", tank.id, 0)
                draft.column(column, target=self._outlets[port], values=self._values(material), floor=amount)
        ends_period = following is None or following.period != self.period
        holding = tank.holding_cost * self._drawing.study.period_length * ends_period
        later = following._outlets[port] if following else NOWHERE
        column = Column("stock", tank.id, tank.id, self.stage)
        self.stocks[tank.id] = draft.column(column, self._inlets[port], later, -holding)

    def _add_distilling(self, cdu: str, charges: Charges | None) -> None:
        drawing, draft, cuts = self._drawing, self._draft, {}
        listed = {stream.start: stream for stream in drawing.out_of[cdu] if stream.start.side == "listed"}
        batches = defaultdict(list)
        for stream, crude, blend in drawing.feeds(cdu):
            if charges is None or (cdu, crude, blend) in charges:
                batches[stream, blend].append(crude)
        for (stream, blend), crudes in batches.items():
            for crude, feed in self._add_feed(stream, blend, crudes).items():
                for cut, number in draft.yields.cuts.items():
                    for port in drawing.takers(cdu, blend, cut):
                        if (blend, cut) not in cuts and port in listed:
                            column = Column("cut", cdu, port.material, self.stage, blend)
                            cuts[blend, cut] = self._add_stream(column, listed[port])
                        elif (blend, cut) not in cuts:
                            column = Column("cut", cdu, cdu, self.stage, blend)
                            cuts[blend, cut] = draft.column(column, target=self._outlets[port])
                        table = draft.yields.number(cdu, crude)
                        draft.legs.append((feed, cuts[blend, cut], self._setting(blend), table, number))

    def _add_feed(self, stream: Stream, blend: str, crudes: list[str]) -> dict[str, int]:
        """The column of each crude. Those of a mixture are tied to their shares in it."""
        draft, column = self._draft, Column("feed", stream.source, stream.target, self.stage, blend)
        mixture = self._drawing.crudes[stream]
        if len(mixture) == 1:
            return {crudes[0]: self._add_stream(column._replace(crude=crudes[0]), stream)}
        node, feeds = draft.node(self.stage), {}
        self._add_stream(column, stream, node)
        draft.specify(node, stream.target, {}, {crude: 0.0 for crude in mixture if crude not in crudes})
        level = draft.column(self._link(stream.target), node, self._end(stream))
        for crude in crudes:
            feeds[crude] = draft.column(self._link(stream.target))
            draft.tie(feeds[crude], level, 0.0, [(crude, 1.0)])
        return feeds

    def _setting(self, blend: str) -> int:
        if blend not in self._settings:
            plant, settings = self._drawing.plant, self._draft.settings
            row = next(each for each in plant.blends if each.id == blend)
            ranges = [row.cut_point_range(cut.id) for cut in plant.cuts[: self._draft.yields.point_count]]
            lowest, highest = np.array(ranges, dtype=float).reshape(-1, 2).T
            self._settings[blend] = len(settings)
            settings.append(Setting(blend, self.stage, lowest, highest))
        return self._settings[blend]

    def _add_mode(self, submodel: Submodel) -> None:
        """Its feeds meet in a node, which its run leaves. All else is tied to the run."""
        draft, unit, link = self._draft, submodel.unit, self._link(submodel.unit)
        place = self._drawing.places[unit]
        assert isinstance(place, ContinuousUnit)
        node, whole, cost = NOWHERE, NOWHERE, submodel.cost
        if submodel.feeds:
            node, whole = draft.node(self.stage), self._inlets.get(Port(unit), NOWHERE)
            cost += self._drawing.deal(place, self.period).price
        column = Column("run", unit, unit, self.stage, material=submodel.mode.id)
        run = self.runs[submodel] = draft.column(column, node, whole, -cost)
        for id, share in submodel.feeds.items():
            drawn = draft.column(link, self._inlets[Port(unit, "in", id)], node)
            if len(submodel.feeds) > 1 and id != next(iter(submodel.feeds)):
                draft.tie(drawn, run, share)

        def tie(column: int, id: str, base: float, is_product: bool) -> int:
            slopes = [(each, each.changes[id] / each.step) for each in submodel.shifts_of(id, is_product)]
            base -= sum(slope * shift.base for shift, slope in slopes)
            return draft.tie(column, run, base, [(shift.property or "", slope) for shift, slope in slopes])

        for id, ratio in submodel.side_inputs.items():
            tie(draft.column(link, self._inlets[Port(unit, "in", id)]), id, ratio, False)
        for id, ratio in submodel.yields.items():
            rows = submodel.qualities[id]
            values = {**self._values(id), **{property: row.value for property, row in rows.items()}}
            made = tie(
                draft.column(link, target=self._outlets[Port(unit, "out", id)], values=values),
                id,
                ratio,
                True,
            )
            for property, row in ((key, each) for key, each in rows.items() if each.factor):
                source, idle = node, math.nan
                if named := submodel.named_feed(row):
                    source = self._inlets[Port(unit, "in", named)]
                    idle = self._drawing.materials[named].properties.get(property, 0.0)
                    idle = math.nan if named in submodel.feeds else idle
                draft.pass_on(made, source, property, row.factor, row.value, idle)
