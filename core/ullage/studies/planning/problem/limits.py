"""The rows and the switches of one period."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ullage.plant.line import Line
from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.plant.routes import Way
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank
from ullage.studies.planning.data import FlowLimit, LimitKind
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.drawing.streams import Stream
from ullage.studies.planning.problem.draft import Draft
from ullage.studies.planning.problem.flows import Flows
from ullage.studies.planning.problem.network import Column, Limit


class Limits:
    def __init__(self, drawing: Drawing, draft: Draft, stages: Sequence[Flows]) -> None:
        self._drawing, self._draft, self._stages = drawing, draft, stages
        self._stage, self._period = stages[0].stage, stages[0].period
        self._streams: dict[Stream, list[int]] = defaultdict(list)
        for stream, columns in (each for stage in stages for each in stage.streams.items()):
            self._streams[stream] += columns
        self._totals: dict[str, list[int]] = defaultdict(list)
        """The columns that each line carries, each supply sends, and all else is fed or receives."""
        study = drawing.study
        self._counted = {id for row in study.flow_limits for id in (*row.flows, *row.whole)}
        self._counted |= {id for row in study.pairings for id in (row.line, row.needs) if id}
        for stream, columns in self._streams.items():
            self._add_ways(stream, columns)
            if isinstance(drawing.places[stream.source], Supply):
                self._totals[stream.source] += columns
            if stream.target not in drawing.units:
                self._totals[stream.target] += columns
        for submodel, run in (each for stage in stages for each in stage.runs.items()):
            self._totals[submodel.unit] += [run] * bool(submodel.feeds)

    def add(self) -> None:
        self._limit_places()
        self._limit_times()
        for line in self._drawing.lines:
            self._limit_line(line)
        for id in self._drawing.places:
            self._keep_recipe(id)
        for row in self._drawing.flow_limits(self._period):
            self._limit_flows(row)
        self._add_switches()

    def _add_ways(self, stream: Stream, columns: list[int]) -> None:
        """All ways carry the same mix, so choosing among them is linear. The stream pays for the cheapest."""
        carriers = {stream.ways[0]: columns}
        if len(stream.ways) > 1:
            cheapest, carriers = min(way.cost for way in stream.ways), {}
            for way in self._worth_using(stream):
                column = Column("way", stream.source, stream.target, self._stage, lines=way.line_ids)
                carriers[way] = [self._draft.column(column, gain=cheapest - way.cost)]
            weights = {number: 1.0 for (number,) in carriers.values()} | dict.fromkeys(columns, -1.0)
            self._draft.row(Limit("ways", stream.source, self._stage, 0.0, 0.0), weights.items(), 0.0, 0.0)
        for way, numbers in carriers.items():
            for id in way.line_ids:
                self._totals[id] += numbers

    def _worth_using(self, stream: Stream) -> list[Way]:
        """The ways up to the cheapest that is free of rules, and any other that a rule may call for."""
        ways, needed = [], True
        for way in sorted(stream.ways, key=lambda way: way.cost):
            ruled = any(line.parts or line.id in self._counted for line in way.lines)
            if needed or ruled or any(line.min_amount or line.min_if_used for line in way.lines):
                ways.append(way)
            needed &= ruled or any(
                line.max_rate is not None or line.max_share is not None or line.min_if_used or line.fixed_cost
                for line in way.lines
            )
        return ways

    def _limit_places(self) -> None:
        drawing, study = self._drawing, self._drawing.study
        for id, place in drawing.places.items():
            if isinstance(place, Pool):
                self._limit("amount", id, self._totals[id], 0.0, drawing.per_period(place.max_rate))
            elif not isinstance(place, Tank):
                self._limit("amount", id, self._totals[id], *drawing.deal(place, self._period)[1:])
            for stage in self._stages if isinstance(place, Tank) else ():
                closing = stage is self._stages[-1] and self._period == study.periods - 1
                low, high = drawing.stock_range(place, closing)  # type: ignore[arg-type]
                limit = Limit("stock", id, stage.stage, low, high)
                self._draft.row(limit, [(stage.stocks[id], 1.0)], low or -math.inf, high)
        if drawing.cdus:
            feeds = self._summed(cdu.id for cdu in drawing.cdus)
            self._limit("throughput", study.id, feeds, study.min_throughput, study.max_throughput)

    def _limit_times(self) -> None:
        """Modes that run at their listed rates share the period, and all share the resources."""
        drawing, uses = self._drawing, defaultdict[str, list[tuple[int, float]]](list)
        for submodel, run in (each for stage in self._stages for each in stage.runs.items()):
            for id, use in {
                submodel.unit: float(not submodel.mode.any_rate),
                **submodel.mode.resources,
            }.items():
                uses[id] += [(run, use * submodel.time)] * (use > 0)
        limits = {each.id: each.limit for each in drawing.plant.resources}
        for id, terms in ((id, terms) for id, terms in uses.items() if terms):
            most, size = drawing.per_period(limits.get(id, 1.0)), max(weight for _, weight in terms)
            limit = Limit("time", id, self._stage, 0.0, most, size=1 / size)
            if id in limits:
                limit = Limit("resource", id, self._stage, 0.0, limits[id], size=drawing.per_period(1 / size))
            self._draft.row(limit, [(run, weight / size) for run, weight in terms], -math.inf, most / size)

    def _brought(self, line: Line) -> dict[str, list[int]]:
        """The columns that a line carries, by the place that they go to."""
        brought = defaultdict(list)
        for column in self._totals[line.id]:
            brought[self._draft.columns[column].target].append(column)
        return brought

    def _limit_line(self, line: Line) -> None:
        self._limit(
            "line", line.id, self._totals[line.id], line.min_amount, self._drawing.per_period(line.max_rate)
        )
        if line.max_share is not None and line.max_share < 1:
            for target, columns in self._brought(line).items():
                limit = Limit("share", line.id, self._stage, -math.inf, line.max_share, target)
                self._ratio(limit, columns, self._carried(self._drawing.into[target]), line.max_share)

    def _keep_recipe(self, place: str) -> None:
        lines = {line.id: line for stream in self._drawing.into[place] for line in stream.lines}
        if parts := [(line.parts, self._brought(line)[place]) for line in lines.values() if line.parts]:
            (first, whole), *others = parts
            for part, columns in others:
                terms = [*((each, 1.0) for each in columns), *((each, -part / first) for each in whole)]
                self._draft.row(Limit("recipe", place, self._stage, 0.0, 0.0), terms, 0.0, 0.0)

    def _limit_flows(self, row: FlowLimit) -> None:
        part, whole = self._summed(row.flows), self._summed(row.whole)
        self._limit("sum", row.id, part, row.min_amount, row.max_amount)
        if row.min_ratio:
            self._ratio(
                Limit("ratio", row.id, self._stage, row.min_ratio, math.inf), part, whole, row.min_ratio
            )
        if row.max_ratio is not None:
            self._ratio(
                Limit("ratio", row.id, self._stage, -math.inf, row.max_ratio), part, whole, row.max_ratio
            )

    def _add_switches(self) -> None:
        drawing, draft, stage = self._drawing, self._draft, self._stage

        def of_line(line: Line) -> int:
            most = drawing.per_period(line.max_rate)
            return draft.switch(self._totals[line.id], stage, line.min_if_used or 0.0, most)

        for line in (each for each in drawing.lines if each.min_if_used or each.fixed_cost):
            of_line(line)
            draft.switch(self._totals[line.id], stage, cost=line.fixed_cost)
        lines = {line.id: line for line in drawing.lines}
        for row in (each for each in drawing.study.pairings if each.line in lines and each.needs):
            needed = (
                [(of_line(lines[row.needs]), -1.0)] if row.needs in lines and self._totals[row.needs] else []
            )
            draft.allow([(of_line(lines[row.line or ""]), 1.0), *needed], 0.0)
        for id, place in drawing.places.items():
            inlets = [self._streams[stream] for stream in drawing.into[id] if self._streams[stream]]
            if isinstance(place, Pool | Tank | Outlet) and len(inlets) > (place.max_components or math.inf):
                draft.allow(
                    [(draft.switch(columns, stage), 1.0) for columns in inlets], place.max_components or 0
                )
            if isinstance(place, Tank) and place.takes_turns and inlets and drawing.out_of[id]:
                most = max(place.capacity, place.opening_level)
                sides = (self._carried(drawing.into[id]), self._carried(drawing.out_of[id]))
                draft.allow([(draft.switch(side, stage, most=most), 1.0) for side in sides], 1.0)

    def _carried(self, streams: Iterable[Stream]) -> list[int]:
        return [column for stream in streams for column in self._streams[stream]]

    def _summed(self, ids: Iterable[str]) -> list[int]:
        return [column for id in ids for column in self._totals[id]]

    def _limit(
        self, kind: LimitKind, id: str, columns: list[int], low: float | None, high: float | None
    ) -> None:
        low, high = low or 0.0, math.inf if high is None else high
        if low > 0 or high < math.inf:
            terms = [(column, 1.0) for column in columns]
            self._draft.row(Limit(kind, id, self._stage, low, high), terms, low or -math.inf, high)

    def _ratio(self, limit: Limit, part: list[int], whole: list[int], ratio: float) -> None:
        terms = [*((column, 1.0) for column in part), *((column, -ratio) for column in whole)]
        sides = (-math.inf, 0.0) if limit.high < math.inf else (0.0, math.inf)
        self._draft.row(limit._replace(whole=tuple(whole)), terms, *sides)
