"""The charts and tables of a replayed plan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.line import Line
from ullage.plant.materials import Property
from ullage.plant.modes import Resource
from ullage.plant.outlet import Outlet
from ullage.plant.pool import Pool
from ullage.solving.reports.charts import Bar, BarChart, Plot, RangeChart, Reading, Series, Stack, StackedBars
from ullage.solving.reports.report import AMOUNT, Heading, ResultTable
from ullage.solving.study import Inputs
from ullage.studies.planning.data import Marginal, Plan, PlanningStudy
from ullage.studies.planning.drawing.streams import Port
from ullage.studies.planning.replay import PlanVerdict, mixing
from ullage.studies.planning.report.tabulating import Tabulator, headings

Limited = Pool | Outlet | ContinuousUnit | Line
_MOST_ROWS = 40
"""A chart shows this many rows at most; its table has them all."""


class Exhibits:
    def __init__(self, inputs: Inputs[PlanningStudy], plan: Plan, verdict: PlanVerdict) -> None:
        self._inputs, self._plan, self._verdict, self._name = inputs, plan, verdict, inputs.name
        self._batches = verdict.periods.count(0)
        tabulator = Tabulator(inputs, verdict)
        self._table, self._label, self._trace = tabulator.table, tabulator.label, tabulator.trace
        self._stocks = {
            (id, at): x for at, stage in enumerate(verdict.stages) for id, x in stage.stocks.items()
        }
        limited = (unit for unit in inputs.plant.continuous_units if unit.min_quality or unit.max_quality)
        places: list[Limited] = [*inputs.plant.outlets, *inputs.plant.pools, *limited]
        self._mixed: list[tuple[Limited, int, mixing.Mix]] = [
            (place, number, mix)
            for place in places
            for number, stage in enumerate(verdict.stages)
            if sum((mix := stage.mixes.get(Port(place.id), {})).values()) > 1e5 * self._trace
        ]
        self._mixed += [
            (line, number, stage.shares[stream.start])
            for number, stage in enumerate(verdict.stages)
            for stream, amount in stage.flows.items()
            for line in stream.limiting_lines
            if amount > 1e5 * self._trace
        ]
        self._products = [each for each in self._mixed if isinstance(each[0], Outlet)]
        self.sold = sum(sum(mix.values()) for _, _, mix in self._products)

    def charts(self) -> Iterator[Any]:
        name, trace = self._name, 1e5 * self._trace
        order = {id: number for number, id in enumerate(self._inputs.plant.rows)}

        def stack(label: str, amounts: dict[str, float]) -> Stack:
            ids = sorted(amounts, key=order.__getitem__)
            return Stack(label, [Bar(name(id), amounts[id], id) for id in ids if amounts[id] > trace])

        recipes = [
            stack(self._label(name(at.id), stage), mixing.recipe(mix)) for at, stage, mix in self._products
        ]
        yield StackedBars(title="Product recipes", unit="{amount}", stacks=recipes[:_MOST_ROWS])
        readings = [
            Reading(self._label(f"{name(place.id)}: {measured.name}", stage), value, low, high)
            for place, stage, measured, value, low, high in self._qualities()
            if (low, high) != (None, None)
        ]
        if readings:
            title = "Qualities against limits" + (
                f" (first {_MOST_ROWS})" if len(readings) > _MOST_ROWS else ""
            )
            yield RangeChart(title=title, readings=readings[:_MOST_ROWS])
        worths = [
            Bar(self._label(self._limit_words(each), each.stage), abs(each.value))
            for each in self._marginals()
            if each.kind in ("amount", "throughput", "stock", "line", "sum") and abs(each.value) > 1e-9
        ]
        if worths:
            bars = sorted(worths, key=lambda bar: -bar.value)[:_MOST_ROWS]
            yield BarChart(title="Gain from easing a limit", unit="{money}/{amount}", bars=bars)
        diets: dict[tuple[int, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for (crude, _, blend, stage), amount in self._verdict.distilled.items():
            diets[stage, blend][crude] += amount
        if diets:
            stacks = [stack(self._label(name(key[1]), key[0]), diets[key]) for key in sorted(diets)]
            yield StackedBars(title="Crude in each blend", unit="{amount}", stacks=stacks[:_MOST_ROWS])
        if self._stocks and self._inputs.study.periods > 1:
            yield self._stock_chart()

    def tables(self) -> Iterator[ResultTable]:
        name, verdict = self._name, self._verdict
        flows = self._table(
            "flows",
            "Flows",
            (*headings(source="From", target="To"), AMOUNT, *headings(material="Carries", name="Line")),
            self._flows(),
        )
        filled = {key for row in flows.rows for key, value in row.items() if value is not None}
        shown = [
            each for each in flows.headings if each.key in filled or each.key not in ("material", "name")
        ]
        rows = [
            {key: value for key, value in row.items() if value is not None or key == "batch"}
            for row in flows.rows
        ]
        yield replace(flows, headings=shown, rows=rows)
        yield self._table(
            "ways",
            "Ways taken",
            (*headings(source="From", target="To", through="Through"), AMOUNT),
            list(self._ways_taken()),
            by_batch=False,
        )
        yield self._table(
            "recipes",
            "Recipes",
            (
                Heading("product", "Product"),
                Heading("component", "Component"),
                AMOUNT,
                Heading("share", "Share", "%"),
            ),
            [
                (stage, name(place.id), name(origin), amount, 100 * amount / sum(mix.values()))
                for place, stage, mix in self._products
                for origin, amount in mixing.recipe(mix).items()
                if amount > 1e5 * self._trace
            ],
        )
        yield self._table(
            "qualities",
            "Qualities",
            headings(place="Where", property="Property", value="Value", min="Min", max="Max", unit="Unit"),
            [(stage, name(at.id), of.name, *values, of.unit) for at, stage, of, *values in self._qualities()],
        )
        yield self._table(
            "marginal_values",
            "Marginal values",
            (
                *headings(limit="Binding limit", at="At"),
                Heading("value", "Gain if raised", "{money}"),
                *headings(per="By"),
            ),
            [
                (each.stage, self._limit_words(each), each.limit, each.value, self._step(each))
                for each in self._marginals()
            ],
        )
        yield self._table(
            "feeds",
            "CDU feeds",
            (*headings(cdu="CDU", blend="Blend", crude="Crude"), AMOUNT),
            [
                (stage, name(cdu), name(blend), name(crude), amount)
                for (crude, cdu, blend, stage), amount in verdict.distilled.items()
                if amount > self._trace
            ],
        )
        yield self._table(
            "cut_points",
            "Cut points",
            (*headings(blend="Blend", cut="Cut"), Heading("temperature", "Ends at", "{temperature}")),
            [
                (each.stage, name(each.blend), name(cut), temperature)
                for each in self._plan.cut_points
                for cut, temperature in each.temperatures.items()
            ],
        )
        yield self._table(
            "stocks",
            "Closing stocks",
            (Heading("tank", "Tank"), AMOUNT),
            [(stage, name(tank), max(amount, 0.0)) for (tank, stage), amount in self._stocks.items()],
        )

    def _flows(self) -> Iterator[tuple[int, str, str, float, str | None, str | None]]:
        """A stream goes by its first named line. If it has several ways and any name, each way gets a row."""
        name, ways = self._name, self._verdict.ways
        for number, stage in enumerate(self._verdict.stages):
            for stream, amount in stage.flows.items():
                parts = [(stream.ways, amount)]
                if len(stream.ways) > 1 and self._batches == 1 and any(line.name for line in stream.lines):
                    parts = [((way,), ways.get((way, number), 0.0)) for way in stream.ways]
                for taken, part in (each for each in parts if each[1] > self._trace):
                    shared = (line.name for line in taken[0].lines if all(line in way.lines for way in taken))
                    carries = name(stream.material) if stream.material else None
                    yield (
                        number,
                        name(stream.source),
                        name(stream.target),
                        part,
                        carries,
                        next(filter(None, shared), None),
                    )

    def _ways_taken(self) -> Iterator[tuple[int, str, str, str, float]]:
        """Only where there is a choice."""
        choices = {
            way
            for stage in self._verdict.stages
            for each in stage.flows
            for way in each.ways
            if each.ways[1:]
        }
        for (way, stage), amount in self._verdict.ways.items():
            source, *manifolds, target = [way.lines[0].source, *(line.target for line in way.lines)]
            if amount > self._trace and way in choices:
                through = " → ".join(map(self._name, manifolds)) or "direct line"
                yield stage, self._name(source), self._name(target), through, amount

    def _qualities(self) -> Iterator[tuple[Limited, int, Property, float, float | None, float | None]]:
        for place, stage, mix in self._mixed:
            for measured in self._inputs.plant.properties:
                if (value := mixing.quality(mix, measured, self._inputs.study.flows_in)) is not None:
                    low, high = place.min_quality.get(measured.id), place.max_quality.get(measured.id)
                    yield place, stage, measured, value, low, high

    def _marginals(self) -> list[Marginal]:
        return sorted(
            self._plan.marginals, key=lambda each: (each.kind in ("quality", "cut point"), -abs(each.value))
        )

    def _limit_words(self, marginal: Marginal) -> str:
        kind, about = marginal.kind, self._inputs.row(marginal.about)
        words: dict[type, str] = {Outlet: "demand", ContinuousUnit: "throughput", Line: "flow"}
        what = (
            words.get(type(about), kind)
            if kind in ("amount", "line")
            else {"resource": "use", "sum": "amount"}.get(kind, kind)
        )
        if kind == "share" and isinstance(about, Line):
            what += "" if marginal.detail in ("", about.target) else f" of {self._name(marginal.detail)}"
        elif marginal.detail:
            what = self._name(marginal.detail)
        where = "All CDUs" if kind == "throughput" else self._name(marginal.about)
        return f"{where}: {marginal.side} {what}{' cut point' if kind == 'cut point' else ''}"

    def _step(self, marginal: Marginal) -> str:
        measured = self._inputs.row(marginal.about if marginal.kind == "resource" else marginal.detail)
        unit = {"cut point": "{temperature}", "share": "", "ratio": "", "time": "{time}"}.get(
            marginal.kind, "{amount}"
        )
        unit = (
            measured.unit if isinstance(measured, Property | Resource) else self._inputs.measures.unit(unit)
        )
        return f"1 {unit}".strip()

    def _stock_chart(self) -> Plot:
        closing = {period: stage for stage, period in enumerate(self._verdict.periods)}
        stocks = self._stocks
        series = [
            Series(
                tank.name,
                range(len(closing) + 1),
                [tank.opening_level, *(stocks[tank.id, stage] for stage in closing.values())],
                colour=tank.id,
            )
            for tank in self._inputs.plant.tanks
            if (tank.id, 0) in stocks
        ]
        return Plot(
            title="Stocks",
            unit="{amount}",
            series=series,
            x_title="End of period",
            x_unit="",
            y_title="Stock",
        )
