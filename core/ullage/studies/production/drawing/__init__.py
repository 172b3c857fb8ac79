"""The network of materials and tasks that follows from the drawing."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ullage.plant.measures import figure
from ullage.solving.phrases import listed
from ullage.solving.schedules.calendars import Spell, resource_limits
from ullage.solving.schedules.desk import joined, outage_times
from ullage.solving.study import Inputs
from ullage.studies.production.data import Delivery, ProductionStudy, Shipment
from ullage.studies.production.drawing.network import Link, Network, Store, pieces_of, widest_rate
from ullage.studies.production.drawing.operations import Changeovers, Operation, operations_of

_SLACK = 1e-4
"""Well above what the replay puts down to rounding."""


@dataclass(frozen=True)
class Opening:
    """What a unit ran last before time 0. With an operation, that batch is still in it."""

    task: str | None = None
    end: float = 0.0
    running: bool = False
    """Whether a continuous unit is in that mode at time 0."""
    operation: Operation | None = None
    start: float = 0.0
    amount: float = 0.0


class Drawing:
    def __init__(self, inputs: Inputs[ProductionStudy]) -> None:
        self.inputs, self.study, self.plant = inputs, inputs.study, inputs.plant
        self.out = outage_times(inputs)
        self.operations = {(each.unit, each.task): each for each in operations_of(inputs)}
        self.network = Network(inputs, self.operations.values(), self.out)
        self.changeovers = Changeovers(inputs)

    @cached_property
    def units(self) -> list[str]:
        """Those that have a task or a mode."""
        working = {unit for unit, _ in self.operations}
        return [
            unit.id for unit in (*self.plant.batch_units, *self.plant.continuous_units) if unit.id in working
        ]

    @cached_property
    def runnable(self) -> list[Operation]:
        return [each for each in self.operations.values() if not any(self.obstacles(each))]

    def obstacles(self, operation: Operation) -> Iterator[str]:
        """Why the unit can never run it, with the remedy."""
        name, unit = self.inputs.name, self.inputs.name(operation.unit)
        kind = "continuous" if operation.continuous else "batch"
        for materials, links, ends in (
            (
                operation.takes,
                self.network.into,
                "to {unit} from {places}, or from a {kind} unit that gives it",
            ),
            (
                operation.gives,
                self.network.out_of,
                "from {unit} to {places}, or to a {kind} unit that takes it",
            ),
        ):
            taking = links is self.network.into
            for material in materials:
                if (operation.unit, material) not in links:
                    barred = ("handover", "outlet" if taking else "supply")
                    names = [each.name for each in self.stores_of[material] if each.kind not in barred]
                    places = (
                        listed(names, 3, "or") or f"a tank or {'a supply' if taking else 'an outlet'} for it"
                    )
                    fault = "No line brings it {}" if taking else "It has nowhere to put {}"
                    remedy = f"Draw a line {ends.format(unit=unit, places=places, kind=kind)}"
                    if blank := self._without_material(operation.unit, taking):
                        remedy = f"Make it the material of {listed(blank, 3, 'or')}"
                    yield f"{fault.format(name(material))}. {remedy}."
        if operation.continuous and (operation.least > operation.most or operation.most <= 0):
            yield f"No feed rate suits both the mode and {unit}. Change their rates."
        yield from self._too_much_to_move(operation)
        closed = list(self.out.get(operation.unit, ()))
        for resource in operation.resources:
            need = (
                operation.uses.get(resource, 0.0)
                + operation.uses_per_amount.get(resource, 0.0) * operation.least
            )
            most = max(limit for _, limit in self.limits[resource])
            if need > most * (1 + 1e-9) or not most:
                yield f"It needs more {name(resource)} than the {figure(most)} that there is. Raise the limit."
            else:
                steps = pairwise([*self.limits[resource], (self.study.horizon, 0.0)])
                closed += [(start, end) for (start, limit), (end, _) in steps if need > limit * (1 + _SLACK)]
        yield from self._too_long(operation, joined(closed))

    def _too_much_to_move(self, operation: Operation) -> Iterator[str]:
        network, name, quantity = self.network, self.inputs.name, self.inputs.measures.quantity
        for shares, links in ((operation.takes, network.into), (operation.gives, network.out_of)):
            for material, share in shares.items():
                own, least = links.get((operation.unit, material)), share * operation.least
                if own and operation.continuous and least > widest_rate(own) * (1 + _SLACK):
                    need, rate = (quantity(each, "{amount}/{time}") for each in (least, widest_rate(own)))
                    fault = f"It moves at least {need} of {name(material)}, but its lines carry {rate}"
                    yield f"{fault}. Raise their max rate, or lower its min feed rate."
                elif own and not operation.continuous:
                    stores = {link.store for link in own}
                    room = sum(store.most - store.least for store in stores)
                    if least > room * (1 + _SLACK) and not self._passes_through(
                        material, links is network.out_of
                    ):
                        fault = f"Its smallest batch moves {quantity(least)} of {name(material)} at once"
                        tanks = listed(sorted(store.name for store in stores), 3)
                        yield f"{fault}, but {tanks} can hold only {quantity(room)}. Lower its min batch."

    def _passes_through(self, material: str, given: bool) -> bool:
        """Whether anything can take it at the instant at which it is given, or give it as it is taken."""
        return (
            any(
                material in (each.takes if given else each.gives) and not each.continuous
                for each in self.operations.values()
            )
            or any(link.store.material == material for link in self.network.transfers)
            or (given and any(row.material == material for row, _ in self.shipments))
            or (not given and any(store.material == material for _, store in self.deliveries))
        )

    def _too_long(self, operation: Operation, closed: Sequence[Spell]) -> Iterator[str]:
        horizon, opening = self.study.horizon, self.openings[operation.unit]
        shortest = operation.duration(operation.least) or operation.min_run
        if opening.running and opening.task == operation.task:
            return
        edges = pairwise([(0.0, 0.0), *closed, (horizon, horizon)])
        longest = max(min(start, horizon) - end for (_, end), (start, _) in edges)
        if shortest > longest * (1 + _SLACK) + _SLACK:
            need, there = (self.inputs.measures.quantity(each, "{time}", 4) for each in (shortest, longest))
            if shortest > horizon:
                yield f"It takes at least {need}, which is longer than the horizon. Lengthen the horizon."
            else:
                who = listed(map(self.inputs.name, (operation.unit, *operation.resources)))
                fault = f"It takes at least {need}, but the longest stretch with {who} available is {there}"
                yield f"{fault}. Look at the calendar and the outages."

    def _without_material(self, unit: str, upstream: bool) -> list[str]:
        """The names of the supplies, tanks and outlets on one side of a unit whose material is still to be chosen."""
        return [
            piece.name
            for piece in pieces_of(self.plant)
            if piece.id not in self.network.store_of
            and ((piece.id, unit) if upstream else (unit, piece.id)) in self.plant.routes
        ]

    @cached_property
    def stores_of(self) -> dict[str, list[Store]]:
        """By material."""
        found: dict[str, list[Store]] = defaultdict(list)
        for store in self.network.stores:
            found[store.material].append(store)
        return found

    @cached_property
    def limits(self) -> dict[str, list[tuple[float, float]]]:
        """For each resource that is used: each time at which its limit changes, with the new limit."""
        used = {id for operation in self.operations.values() for id in operation.resources}
        return {
            resource.id: resource_limits(self.study.calendar, resource, self.study.horizon)
            for resource in self.plant.resources
            if resource.id in used
        }

    @cached_property
    def openings(self) -> dict[str, Opening]:
        found = dict.fromkeys(self.units, Opening())
        for unit in self.plant.continuous_units:
            if unit.id in found and unit.initial_mode:
                found[unit.id] = Opening(unit.initial_mode, running=True)
        for row in self.study.unit_states:
            if row.unit in found and row.task and not found[row.unit].running:
                operation = self.operations.get((row.unit, row.task))
                found[row.unit] = Opening(row.task, row.end)
                if operation and not operation.continuous and row.amount and row.end >= 0:
                    start = row.end - operation.duration(row.amount) if row.start is None else row.start
                    found[row.unit] = Opening(
                        row.task, row.end, False, operation, min(start, 0.0), row.amount
                    )
        return found

    @cached_property
    def deliveries(self) -> list[tuple[Delivery, Store]]:
        store_of = self.network.store_of
        return [
            (row, store_of[row.target])
            for row in self.study.deliveries
            if row.target in store_of and row.amount and row.time <= self.study.horizon
        ]

    @cached_property
    def shipments(self) -> list[tuple[Shipment, list[Store]]]:
        """Those within the horizon, with the stores that they can leave from, in the order in which they are served."""
        due = [
            row
            for row in self.study.shipments
            if row.material and row.amount and row.time <= self.study.horizon
        ]
        due.sort(
            key=lambda row: (
                row.time,
                not row.firm,
                -row.price - row.shortage_cost,
                row.late_cost is not None,
                -(row.late_cost or 0.0),
            )
        )
        # Stock that could wait in an outlet behind its tank would escape the tank's capacity and holding cost.
        filled = {link.store for links in self.network.out_of.values() for link in links}
        behind = {
            link.target
            for link in self.network.transfers
            if link.store.kind == "tanks" and isinstance(link.target, Store) and link.target.kind == "outlet"
        } - filled
        return [
            (
                row,
                [
                    store
                    for store in self.stores_of[row.material or ""]
                    if store.kind in ("tanks", "outlet")
                    and (row.source in store.ids if row.source else store not in behind)
                ],
            )
            for row in due
        ]

    @cached_property
    def ties(self) -> list[tuple[str, ...]]:
        return [row.materials for row in self.study.equal_closing if len(row.materials) > 1]

    @cached_property
    def routed(self) -> set[str]:
        """The materials for which a plan's tasks do not settle what goes into and out of each store."""
        network = self.network
        found = {link.store.material for link in network.transfers}
        for (_, material), links in (*network.into.items(), *network.out_of.items()):
            if any(link.store is not links[0].store for link in links):
                found.add(material)
        for _, stores in self.shipments:
            found.update(store.material for store in stores if len(stores) > 1 or store.out)
        for _ in self.ties:
            found.update(material for tie in self.ties if found.intersection(tie) for material in tie)
        return found

    @cached_property
    def links(self) -> list[Link]:
        network = self.network
        return [
            *(link for links in (*network.into.values(), *network.out_of.values()) for link in links),
            *network.transfers,
        ]

    def direct_lines(self, giver: str, taker: str) -> tuple[str, ...]:
        route = self.plant.routes.get((giver, taker))
        return route.ways[0].line_ids if route else ()
