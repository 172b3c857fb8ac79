"""The part of the drawing that this study reads: units with modes, and the tanks that they reach."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from ullage.plant.continuous_unit import ContinuousUnit
from ullage.plant.modes import Mode
from ullage.plant.plant import Plant
from ullage.plant.routes import Route
from ullage.plant.tank import Tank
from ullage.solving.schedules.fixed_rates import Transfer, as_one_route


@dataclass(frozen=True)
class Store:
    """A tank, or several that hold the same material and have lines to and from the same units."""

    material: str
    tanks: tuple[Tank, ...]
    filled_by: frozenset[str]
    drawn_by: frozenset[str]

    @property
    def name(self) -> str:
        return " + ".join(tank.name for tank in self.tanks)

    @property
    def ids(self) -> tuple[str, ...]:
        return tuple(tank.id for tank in self.tanks)


@dataclass(frozen=True)
class Flow:
    """What a mode adds to stock in a period, or as a negative amount takes from it."""

    material: str
    amount: float
    stores: tuple[int, ...]
    """The stores of that material with a line the right way. The mode can run if there is just one."""


def material_of(tank: Tank) -> str | None:
    """The material that a tank is kept for, or else the only one in its opening stock."""
    return tank.material or (next(iter(tank.content)) if len(tank.content) == 1 else None)


def feed_rate(mode: Mode) -> float:
    """All that it consumes, or all that it produces if its feed is left out of the study."""
    return sum(mode.consumes.values()) or sum(mode.produces.values())


class Drawing:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant

    @cached_property
    def modes(self) -> dict[str, list[Mode]]:
        """The modes of each unit that has any, by its id."""
        found = {
            unit.id: [mode for mode in self.plant.modes if mode.unit == unit.id]
            for unit in self.plant.continuous_units
        }
        return {unit: modes for unit, modes in found.items() if modes}

    @cached_property
    def units(self) -> list[ContinuousUnit]:
        return [unit for unit in self.plant.continuous_units if unit.id in self.modes]

    @cached_property
    def stores(self) -> list[Store]:
        alike = defaultdict(list)
        for tank in self.plant.tanks:
            if material := material_of(tank):
                filled_by = frozenset(unit for unit in self.modes if (unit, tank.id) in self.plant.routes)
                drawn_by = frozenset(unit for unit in self.modes if (tank.id, unit) in self.plant.routes)
                alike[material, filled_by, drawn_by, "" if filled_by or drawn_by else tank.id].append(tank)
        return [Store(key[0], tuple(tanks), key[1], key[2]) for key, tanks in alike.items()]

    @cached_property
    def _stores_of(self) -> dict[str, list[tuple[int, Store]]]:
        found = defaultdict(list)
        for number, store in enumerate(self.stores):
            found[store.material].append((number, store))
        return found

    def flows(self, mode: Mode) -> list[Flow]:
        found = []
        for sign, amounts in ((-1, mode.consumes), (1, mode.produces)):
            for material, amount in amounts.items():
                reached = tuple(
                    number
                    for number, store in self._stores_of[material]
                    if mode.unit in (store.filled_by if sign > 0 else store.drawn_by)
                )
                if amount:
                    found.append(Flow(material, sign * amount, reached))
        return found

    def routes(self, unit: str, flow: Flow) -> tuple[Route, ...]:
        """One for each tank that it can reach."""
        tanks = (id for store in flow.stores for id in self.stores[store].ids)
        return tuple(self.plant.routes[(unit, id) if flow.amount > 0 else (id, unit)] for id in tanks)

    def transfers(self, mode: Mode) -> tuple[Transfer, ...]:
        flows = (flow for flow in self.flows(mode) if flow.stores)
        return tuple((as_one_route(self.routes(mode.unit or "", flow)), abs(flow.amount)) for flow in flows)

    def can_run(self, mode: Mode) -> bool:
        return all(len(flow.stores) == 1 for flow in self.flows(mode))
