"""Each unit's material balance and utilisation, the site's balance, and what each stream is worth."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.outlet import Outlet
from ullage.plant.supply import Supply
from ullage.plant.tank import Tank
from ullage.solving.reports.charts import Bar, BarChart
from ullage.solving.reports.report import AMOUNT, Heading, ResultTable
from ullage.studies.planning.data import Plan
from ullage.studies.planning.drawing import Drawing
from ullage.studies.planning.drawing.streams import Port
from ullage.studies.planning.replay import PlanVerdict, mixing
from ullage.studies.planning.report.tabulating import Tabulator, headings

_PRICE = "{money}/{amount}"
Row = tuple[Any, ...]


class Balances:
    def __init__(self, drawing: Drawing, plan: Plan, verdict: PlanVerdict) -> None:
        self._drawing, self._plan, self._verdict, self._name = drawing, plan, verdict, drawing.inputs.name
        self._tabulator = Tabulator(drawing.inputs, verdict)
        self._units = [each for each in drawing.places.values() if isinstance(each, ContinuousUnit)]
        self._firsts = {period: verdict.periods.index(period) for period in verdict.periods}
        self._use = list(self._utilisation())

    def badges(self) -> dict[str, str]:
        """For the flowsheet: what passes each place over the whole plan, and what each tank is left with."""
        quantity, totals = self._drawing.inputs.measures.quantity, defaultdict[str, float](float)
        for (id, _), amount in self._verdict.totals.items():
            totals[id] += amount
        busy = [id for id in self._drawing.places if totals[id] > self._tabulator.trace]
        badges = {id: quantity(totals[id], digits=4) for id in busy}
        for tank, stock in self._verdict.stages[-1].stocks.items():
            badges[tank] = f"ends with {quantity(max(stock, 0.0), digits=4)}"
        used = (
            line for (way, _), amount in self._verdict.ways.items() if amount > 0 for line in way.lines[1:]
        )
        return dict.fromkeys((line.source for line in used), "") | badges

    def charts(self) -> Iterator[BarChart]:
        bars = [
            Bar(self._tabulator.label(unit, stage, False), use)
            for stage, unit, *_, use in self._use
            if use is not None
        ]
        if bars:
            yield BarChart(title="Utilisation of the units", unit="%", bars=bars[:40])

    def tables(self) -> Iterator[ResultTable]:
        table, share = self._tabulator.table, Heading("share", "Of the feed", "%")
        feed, capacity = Heading("feed", "Feed", "{amount}"), Heading("capacity", "Capacity", "{amount}")
        columns = (*headings(unit="Unit"), feed, capacity, Heading("utilisation", "Utilisation", "%"))
        yield table("utilisation", "Utilisation", columns, self._use, by_batch=False)
        columns = (*headings(unit="Unit", mode="Mode"), feed)
        yield table("modes", "Modes run", columns, self._runs())
        columns = (*headings(unit="Unit", side="Side", material="Material"), AMOUNT, share)
        yield table("unit_balances", "Unit balances", columns, self._unit_balances(), by_batch=False)
        columns = (*headings(side="Side", item="Item"), AMOUNT, Heading("money", "Cash", "{money}"))
        yield table("site_balance", "Site balance", columns, self._site_balance(), by_batch=False)
        columns = (
            *headings(place="From", stream="Stream"),
            AMOUNT,
            Heading("value", "Marginal value", _PRICE),
        )
        yield table("stream_values", "Stream values", columns, self._stream_values())
        prices = (Heading("price", "Price", _PRICE), Heading("break_even", "Break-even price", _PRICE))
        columns = (*headings(supply="Supply", material="Material"), AMOUNT, *prices)
        yield table("break_even", "Break-even prices", columns, self._break_even())

    def _utilisation(self) -> Iterator[Row]:
        """Against the feed rate or the unit's time, whichever is nearer its end."""
        for period, first in self._firsts.items():
            busy = defaultdict[str, float](float)
            for submodel, feed, *_ in (each for stage in self._stages(period) for each in stage.conversions):
                busy[submodel.unit] += feed * submodel.time * (not submodel.mode.any_rate)
            for unit in self._units:
                fed, most = self._verdict.totals[unit.id, period], self._drawing.deal(unit, period).high
                uses = [fed / most] if 0 < most < math.inf else []
                if not all(each.mode.any_rate for each in self._drawing.units.get(unit.id, ())):
                    uses.append(busy[unit.id] / self._drawing.study.period_length)
                yield (
                    first,
                    unit.name,
                    fed,
                    most if most < math.inf else None,
                    100 * max(uses) if uses else None,
                )

    def _stages(self, period: int) -> list[Any]:
        return [
            stage
            for stage, of in zip(self._verdict.stages, self._verdict.periods, strict=True)
            if of == period
        ]

    def _runs(self) -> Iterator[Row]:
        for number, stage in enumerate(self._verdict.stages):
            for submodel, feed, *_ in stage.conversions:
                yield number, self._name(submodel.unit), submodel.mode.name, feed

    def _sides(self, period: int) -> dict[str, dict[tuple[str, str], float]]:
        """For each unit, its feeds, side inputs and products."""
        sides: dict[str, dict[tuple[str, str], float]] = defaultdict(lambda: defaultdict(float))
        for stage in self._stages(period):
            for crude, feed, amount in stage.distilled:
                sides[feed.unit]["feed", crude] += amount
            for port, mix in ((port, mix) for port, mix in stage.mixes.items() if port.side):
                for cut, amount in mixing.recipe(mix).items() if self._drawing.is_cdu(port.place) else ():
                    sides[port.place]["product", cut] += amount
            for submodel, fed, side_inputs, products, _ in stage.conversions:
                feeds = {id: fed * share for id, share in submodel.feeds.items()}
                for side, amounts in (("feed", feeds), ("side input", side_inputs), ("product", products)):
                    for id, amount in amounts.items():
                        sides[submodel.unit][side, id] += amount
        return sides

    def _unit_balances(self) -> Iterator[Row]:
        for period, first in self._firsts.items():
            sides = self._sides(period)
            for unit in (each for each in self._units if sides[each.id]):
                fed = self._verdict.totals[unit.id, period]
                rows = [
                    (side, self._name(id), amount)
                    for wanted in ("feed", "side input", "product")
                    for (side, id), amount in sides[unit.id].items()
                    if side == wanted and amount > self._tabulator.trace
                ]
                if abs(loss := _loss(sides[unit.id])) > 1e-9 * fed:
                    rows.append(("loss" if loss > 0 else "gain", "", abs(loss)))
                yield from ((first, unit.name, *row, 100 * row[-1] / fed if fed else None) for row in rows)

    def _site_balance(self) -> Iterator[Row]:
        drawing, name = self._drawing, self._name
        stocks = {tank.id: tank.opening_level for tank in drawing.places.values() if isinstance(tank, Tank)}
        for period, first in self._firsts.items():
            rows: list[Row] = []
            for id, place in drawing.places.items():
                amount = self._verdict.totals[id, period]
                if isinstance(place, Supply | Outlet):
                    cash = amount * drawing.deal(place, period).price
                    rows.append(
                        ("in", place.name, amount, -cash)
                        if isinstance(place, Supply)
                        else ("out", place.name, amount, cash)
                    )
                elif isinstance(place, Tank):
                    before, stocks[id] = stocks[id], self._stages(period)[-1].stocks[id]
                    side, words = ("out", "Into") if stocks[id] > before else ("in", "From")
                    rows.append((side, f"{words} stock in {place.name}", abs(stocks[id] - before), None))
            for port, amount in (each for stage in self._stages(period) for each in stage.disposals.items()):
                what = f"{name(port.material)} from {name(port.place)}" if port.material else name(port.place)
                rows.append(
                    ("out", f"Surplus of {what}", amount, -amount * (drawing.disposal_cost(port) or 0.0))
                )
            loss = sum(map(_loss, self._sides(period).values()))
            rows.append(
                ("out", "Loss in units", loss, None) if loss > 0 else ("in", "Gain in units", -loss, None)
            )
            for side in ("in", "out"):
                shown = [row for row in rows if row[0] == side and row[2] > 1e3 * self._tabulator.trace]
                totals = [sum(row[at] or 0.0 for row in shown) for at in (2, 3)]
                yield from ((first, *row) for row in (*shown, (side, "Total", *totals)))

    def _stream_values(self) -> Iterator[Row]:
        for each in self._plan.worths:
            place = self._drawing.places.get(each.place)
            if place and not isinstance(place, Supply) and each.stage < len(self._verdict.stages):
                mix = self._verdict.stages[each.stage].mixes.get(
                    Port(each.place, "out" if each.material else "", each.material), {}
                )
                stream = each.material or getattr(place, "material", None)
                yield (
                    each.stage,
                    place.name,
                    self._name(stream) if stream else "",
                    sum(mix.values()),
                    each.value,
                )

    def _break_even(self) -> Iterator[Row]:
        for each in self._plan.worths:
            place = self._drawing.places.get(each.place)
            if isinstance(place, Supply) and place.material and each.stage < len(self._verdict.stages):
                flows = self._verdict.stages[each.stage].flows
                bought = sum(amount for stream, amount in flows.items() if stream.source == place.id)
                price = self._drawing.deal(place, self._verdict.periods[each.stage]).price
                yield each.stage, place.name, self._name(place.material), bought, price, each.value


def _loss(sides: dict[tuple[str, str], float]) -> float:
    return sum(-amount if side == "product" else amount for (side, _), amount in sides.items())
