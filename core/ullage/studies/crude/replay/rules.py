"""The rule book of a tank farm, checked against a simulated plan."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise, product

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.measures import figure
from ullage.plant.tank import Tank
from ullage.solving.phrases import listed
from ullage.solving.study import Inputs
from ullage.solving.study.verdict import Violation
from ullage.studies.crude.data import Cargo, CrudeStudy, Receipt, Transfer
from ullage.studies.crude.drawing import Drawing
from ullage.studies.crude.replay.line_use import use_lines
from ullage.studies.crude.replay.simulation import Simulation, blended

_RATE = "{amount}/{time}"


class Rules:
    def __init__(self, inputs: Inputs[CrudeStudy], drawing: Drawing, simulation: Simulation) -> None:
        self.study, self.drawing, self.simulation = inputs.study, drawing, simulation
        self.name, self.moment, self.quantity = inputs.name, inputs.measures.moment, inputs.measures.quantity
        self.instant, self.drop = simulation.instant, simulation.drop
        self.line_use = use_lines(drawing, simulation)
        self.into: dict[str, list[Transfer]] = defaultdict(list)
        self.out_of: dict[str, list[Transfer]] = defaultdict(list)
        for transfer in sorted(simulation.transfers, key=lambda transfer: (transfer.start, transfer.end)):
            self.into[transfer.target].append(transfer)
            self.out_of[transfer.source].append(transfer)

    def violations(self) -> Iterator[Violation]:
        yield from self.clashes()
        yield from self.jams()
        yield from self.states()
        yield from self._totals()

    def clashes(self) -> Iterator[Violation]:
        """What further tasks could not put right."""
        for transfer in self.simulation.transfers:
            yield from self._keep_to_the_line(transfer)
        yield from self._take_turns_at_the_berth()
        for tank in self.drawing.tanks.values():
            yield from self._fill_or_send(tank)
        for id, delivery in self.drawing.deliveries.items():
            if len(pieces := self.out_of[id]) > delivery.max_pieces:
                message = f"{delivery.name} is in {len(pieces)} pieces; its most is {delivery.max_pieces}."
                yield Violation(message, (id,), pieces[-1].start)
        for id, cdu in self.drawing.cdus.items():
            for feed in self.simulation.feeds[id]:
                if len(feed.transfers) > cdu.max_tanks:
                    fault = f"is fed by {len(feed.transfers)} tanks; its most is {cdu.max_tanks}"
                    yield Violation(f"From {self.moment(feed.start)} {cdu.name} {fault}.", (id,), feed.start)

    def jams(self) -> Iterator[Violation]:
        """What does not fit through the lines."""
        for jam in self.line_use.jams:
            users = [self.simulation.transfers[number] for number in jam.transfers]
            if len(users) == 1 and self._off_its_rates(users[0]):
                continue
            tasks = listed(f"{self.name(each.source)} → {self.name(each.target)}" for each in users)
            about = tuple(end for each in users for end in (each.target, each.source))
            if jam.line is None:
                fault = f"{tasks} runs at a rate that no way left to it allows"
            elif jam.load is None:
                fault = f"the line {self.name(jam.line.id)} takes one transfer at a time, but {tasks} need it"
            else:
                load = self._outside(jam.load, None, jam.line.max_rate, _RATE, 0.0)
                fault = f"the line {self.name(jam.line.id)} carries {load}, for {tasks}"
            about = (jam.line.id, *about) if jam.line else about
            yield Violation(f"From {self.moment(jam.start)} {fault}.", about, jam.start)

    def states(self) -> Iterator[Violation]:
        """Levels, qualities and the CDUs' feed, moment by moment."""
        for transfer, carried in zip(self.simulation.transfers, self.simulation.carried, strict=True):
            if transfer.target in self.drawing.cdus and transfer.source in self.drawing.tanks:
                yield from self._meet_specs(self.drawing.tanks[transfer.source], carried, transfer.start)
        for tank in self.drawing.tanks.values():
            yield from self._stay_within_levels(tank)
        for cdu in self.drawing.cdus.values():
            yield from self._keep_running(cdu)

    def _totals(self) -> Iterator[Violation]:
        yield from self._unload_everything()
        for tank in self.drawing.tanks.values():
            yield from self._meet_totals(tank)
        feeds = sum(bool(feed.transfers) for feeds in self.simulation.feeds.values() for feed in feeds)
        if self.study.max_feeds is not None and feeds > self.study.max_feeds:
            message = f"There are {feeds} feeds, but at most {self.study.max_feeds} are allowed."
            yield Violation(message, tuple(self.drawing.cdus))

    def _outside(self, value: float, low: float | None, high: float | None, unit: str, slack: float) -> str:
        """How a figure breaks its limits, or nothing."""
        if low is not None and value < low - slack:
            return f"{self.quantity(value, unit)}, below the minimum of {self.quantity(low, unit)}"
        if high is not None and value > high + slack:
            return f"{self.quantity(value, unit)}, above the maximum of {self.quantity(high, unit)}"
        return ""

    def _rate_outside(self, amount: float, length: float, low: float, high: float) -> str:
        if low * (length - self.instant) - self.drop <= amount <= high * (length + self.instant) + self.drop:
            return ""
        return self._outside(amount / max(length, self.instant), low, high, _RATE, 0.0)

    def _pinned_whole(self, transfer: Transfer) -> bool:
        """Such a task may be smaller or shorter than others: it may be the rest of one that is under way."""
        return any(pin.is_met_by(transfer.placement) for pin in self.study.pins if not pin.runs_on)

    def _off_its_rates(self, transfer: Transfer) -> str:
        length, (low, high) = (
            transfer.end - transfer.start,
            self.drawing.line_rates(transfer.source, transfer.target),
        )
        fault = self._rate_outside(transfer.amount, length, low, high)
        if fault and transfer.amount > high * length:
            return f"{fault} ({self.drawing.max_rate_setter(transfer.source, transfer.target)[0]})"
        return fault

    def _keep_to_the_line(self, transfer: Transfer) -> Iterator[Violation]:
        source, target, start, end = transfer.source, transfer.target, transfer.start, transfer.end
        delivery = self.drawing.deliveries.get(source)
        faults = []
        if self.drawing.route(source, target) is None:
            faults.append("has no line that it may use")
        if not -self.instant <= start <= end + self.instant <= self.study.horizon + 2 * self.instant:
            faults.append("does not run forwards within the horizon")
        if fault := self._off_its_rates(transfer):
            faults.append(f"runs at {fault}")
        least = min(self.study.min_transfer, delivery.amount) if delivery else self.study.min_transfer
        fault = self._outside(transfer.amount, least, None, "{amount}", self.drop)
        if fault and target in self.drawing.tanks and not self._pinned_whole(transfer):
            faults.append(f"moves only {fault}")
        for part, out, back in self.drawing.outages_on(source, target):
            if min(end, back) - max(start, out) > self.instant:
                faults.append(f"runs while {self.name(part)} is out of service")
        if isinstance(delivery, Cargo) and start < self.drawing.vessel_of(delivery).arrival - self.instant:
            faults.append(
                f"starts before the vessel arrives, on {self.moment(self.drawing.vessel_of(delivery).arrival)}"
            )
        if isinstance(delivery, Receipt):
            pace = delivery.amount / max(delivery.end - delivery.start, self.instant)
            astray = start < delivery.start - self.instant or end > delivery.end + self.instant
            if astray or self._rate_outside(transfer.amount, end - start, pace, pace):
                faults.append("does not follow the pipeline's times and rate")
        for fault in faults:
            message = f"On {self.moment(start)}, {self.name(source)} → {self.name(target)} {fault}."
            yield Violation(message, (target, source), start)

    def _unload_everything(self) -> Iterator[Violation]:
        for id, delivery in self.drawing.deliveries.items():
            pieces = self.out_of[id]
            unloaded = sum(piece.amount for piece in pieces)
            if abs(unloaded - delivery.amount) > self.drop:
                amounts = f"{self.quantity(delivery.amount)}, but {self.quantity(unloaded)}"
                yield Violation(f"{delivery.name} brings {amounts} is unloaded.", (id,))

    def _take_turns_at_the_berth(self) -> Iterator[Violation]:
        receipts = sorted(self.study.receipts, key=lambda receipt: receipt.start)
        in_turn: list[Cargo | Receipt] = [
            *(cargo for call in self.drawing.calls for cargo in call),
            *receipts,
        ]
        for supply in self.drawing.supplies:
            queue = [
                p for row in in_turn if self.drawing.supply_of(row) == supply for p in self.out_of[row.id]
            ]
            for first, then in pairwise(queue):
                if then.start < first.end - self.instant:
                    yield Violation(
                        f"{self.name(then.source)} starts at {self.name(supply)} on {self.moment(then.start)}, "
                        f"before {self.name(first.source)} has had its turn.",
                        (supply, then.source, first.source),
                        then.start,
                    )

    def _stay_within_levels(self, tank: Tank) -> Iterator[Violation]:
        outside = False
        for time, content in self.simulation.stocks[tank.id]:
            fault = self._outside(sum(content.values()), tank.min_level, tank.capacity, "{amount}", self.drop)
            if fault and not outside:
                yield Violation(f"On {self.moment(time)} {tank.name} holds {fault}.", (tank.id,), time)
            outside = bool(fault)

    def _fill_or_send(self, tank: Tank) -> Iterator[Violation]:
        settling, sends = self.drawing.settling_time(tank), self.out_of[tank.id]
        for fill, send in product(self.into[tank.id], sends):
            if send.end > fill.start + self.instant and send.start < fill.end + settling - self.instant:
                time = max(fill.start, send.start)
                together = send.start < fill.end - self.instant
                fault = "fills and sends at once" if together else "sends before it has settled"
                yield Violation(f"On {self.moment(time)} {tank.name} {fault}.", (tank.id,), time)
        busy: dict[str, float] = {}
        for send in sends:
            feeding = send.target in self.drawing.cdus
            outlet = "" if feeding else send.target
            if send.start < busy.get(outlet, send.start) - self.instant:
                fault = "has two feeds" if feeding else f"has two transfers to {self.name(send.target)}"
                message = f"On {self.moment(send.start)} {tank.name} {fault} at once."
                yield Violation(message, (tank.id, send.target), send.start)
            busy[outlet] = max(send.end, busy.get(outlet, send.end))

    def _meet_totals(self, tank: Tank) -> Iterator[Violation]:
        fed = sum(send.amount for send in self.out_of[tank.id] if send.target in self.drawing.cdus)
        if fault := self._outside(fed, tank.min_demand, tank.max_demand, "{amount}", self.drop):
            yield Violation(f"{tank.name} misses its demand: it feeds {fault}.", (tank.id,))
        closing = sum(self.simulation.stocks[tank.id][-1][1].values())
        if fault := self._outside(closing, tank.min_closing, tank.max_closing, "{amount}", self.drop):
            yield Violation(f"{tank.name} closes with {fault}.", (tank.id,), self.study.horizon)

    def _keep_running(self, cdu: ContinuousUnit) -> Iterator[Violation]:
        for feed in self.simulation.feeds[cdu.id]:
            length, faults = feed.end - feed.start, []
            if not feed.transfers:
                for due, until in self.drawing.running_times(cdu.id):
                    start, end = max(due, feed.start), min(until, feed.end)
                    if end - start > 2 * self.instant:
                        message = (
                            f"From {self.moment(start)} {cdu.name} has no feed until {self.moment(end)}."
                        )
                        yield Violation(message, (cdu.id,), start)
            else:
                shortest = (
                    0.0 if any(map(self._pinned_whole, feed.transfers)) else self.study.min_feed_duration
                )
                if fault := self._outside(length, shortest, None, "{time}", 10 * self.instant):
                    faults.append(f"keeps its feed for {fault}")
                if fault := self._rate_outside(feed.rate * length, length, *self.drawing.cdu_rates(cdu)):
                    faults.append(f"is fed at {fault}")
                yield from self._meet_specs(cdu, {c: r * length for c, r in feed.rates.items()}, feed.start)
            for fault in faults:
                yield Violation(f"From {self.moment(feed.start)} {cdu.name} {fault}.", (cdu.id,), feed.start)

    def _meet_specs(
        self, owner: Tank | ContinuousUnit, fed: Mapping[str, float], time: float
    ) -> Iterator[Violation]:
        if sum(fed.values()) <= self.drop:
            return
        for quality in self.drawing.specified:
            low, high = owner.min_quality.get(quality.id), owner.max_quality.get(quality.id)
            value = blended(quality, fed, self.drawing.crudes)
            if value is None:
                continue
            slack = 1e-7 * max(abs(crude.properties.get(quality.id, 0.0)) for crude in self.drawing.crudes)
            for sign, limit, side in ((-1, low, "below the minimum"), (1, high, "above the maximum")):
                if limit is not None and sign * (value - limit) > slack:
                    yield Violation(
                        f"On {self.moment(time)} the feed of {owner.name} has {quality.name} {figure(value)}, "
                        f"{side} of {figure(limit)}.",
                        (owner.id, quality.id),
                        time,
                    )
