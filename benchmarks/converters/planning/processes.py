"""Plants given as processes that take and give materials on units, and products blended from those."""

from collections import defaultdict
from typing import Any

import ullage

_TIMES = ("minute", "hour", "day", "week")


def convert(case: dict[str, Any]) -> ullage.Project:
    measures = case.get("measures", {})
    builder = ullage.ProjectBuilder(
        f"{case['title']}.\nSource: {case['source']}.",
        amount=measures.get("amount", "t").partition("/")[0],
        money=measures.get("money", "$"),
        time=measures.get("period") if measures.get("period") in _TIMES else "day",
    )
    builder.add_study("planning", periods=case["periods"])
    _Plant(case, builder).draw()
    return builder.build()


class _Plant:
    """A material with several makers and several users gets a pool. Otherwise its lines run straight."""

    def __init__(self, case: dict[str, Any], builder: ullage.ProjectBuilder) -> None:
        self._case, self._builder = case, builder
        self._makers: dict[str, list[str]] = defaultdict(list)
        self._users: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
        """For each material, the equipment that takes it, with the fields of its line."""
        self._taken = {*case["products"], *case["units"]}

    def draw(self) -> None:
        case, builder = self._case, self._builder
        qualities = [each.get("qualities", {}) for each in case["materials"].values()]
        for name in dict.fromkeys(name for each in qualities for name in each):
            builder.add("properties", name=name)
        self._draw_units()
        for name, product in case["products"].items():
            self._draw_product(name, product)
        for name, material in case["materials"].items():
            self._draw_material(name, material)
        for row in case.get("ratios", ()):
            name = f"{row['product']} to {row['times']}"
            ratios = {"min_ratio": row.get("at_least"), "max_ratio": row.get("at_most")}
            builder.add("flow_limits", name=name, flows=[row["product"]], whole=[row["times"]], **ratios)

    def _free(self, name: str, noun: str) -> str:
        name = f"{name} {noun}" if name in self._taken else name
        self._taken.add(name)
        return name

    def _by_period(self, place: str, price: float | list[float]) -> float:
        """Returns the price for the drawing."""
        for period, each in enumerate(price, 1) if isinstance(price, list) else ():
            self._builder.add("terms", equipment=place, period=period, price=each)
        return price[0] if isinstance(price, list) else price

    def _draw_units(self) -> None:
        """A process runs on the first unit that it uses. Any other that it uses is a resource."""
        capacities, modes = self._case["units"], defaultdict(list)
        processes = self._case["processes"]
        shared = {
            name for each in processes.values() if len(each.get("uses", ())) > 1 for name in each["uses"]
        }
        for name in (each for each in capacities if each in shared):
            self._builder.add("resources", name=name, limit=capacities[name])
        for name, process in processes.items():
            modes[next(iter(process.get("uses", ())), None) or self._free(name, "unit")].append(
                (name, process)
            )
        for unit, its_modes in modes.items():
            most = None if unit in shared else capacities.get(unit)
            by_feed = most is None or all(
                each["uses"][unit] == sum(each["takes"].values()) for _, each in its_modes
            )
            self._builder.add(
                "continuous_units", name=unit, planned_as="conversion", max_rate=most if by_feed else None
            )
            for name, process in its_modes:
                # A capacity that is not one of feed becomes the mode's own full rate.
                level = 1.0 if by_feed else most / process["uses"][unit]
                self._builder.add(
                    "modes",
                    name=name,
                    unit=unit,
                    any_rate=by_feed,
                    consumes={each: level * share for each, share in process["takes"].items()},
                    produces={each: level * share for each, share in process["gives"].items()},
                    feed_cost=process.get("cost", 0.0)
                    / (sum(process["takes"].values()) or sum(process["gives"].values())),
                    resources={
                        each: level * use for each, use in process.get("uses", {}).items() if each in shared
                    },
                )
                for material in process["takes"]:
                    self._users[material][unit] = {"material": material}
                for material in process["gives"]:
                    self._makers[material] += [unit] * (unit not in self._makers[material])

    def _draw_product(self, name: str, product: dict[str, Any]) -> None:
        self._builder.add(
            "outlets",
            name=name,
            price=self._by_period(name, product["price"]),
            min_demand=product.get("min"),
            max_demand=product.get("max"),
            min_quality=product.get("min_quality", {}),
            max_quality=product.get("max_quality", {}),
            max_components=product.get("max_components"),
        )
        needs = product.get("needs", {})
        for number, component in enumerate(product["components"]):
            line = self._users[component][name] = {"min_if_used": product.get("min_if_used")}
            line["parts"] = product["recipe"][number] if "recipe" in product else None
            line["cost"] = product["component_costs"][number] if "component_costs" in product else 0.0
            if component in (*needs, *needs.values()):
                line["name"] = f"{component} to {name}"
        for component, needed in needs.items():
            self._builder.add("pairings", line=f"{component} to {name}", needs=f"{needed} to {name}")

    def _draw_material(self, name: str, material: dict[str, Any]) -> None:
        builder, units, users = self._builder, self._makers[name], self._users[name]
        sources, cost = list(units), 0.0
        disposal = 0.0 if self._case.get("may_discard") and units else None
        if buy := material.get("buy"):
            sources.append(supply := self._free(name, "supply"))
            cost = self._by_period(supply, buy["price"])
            limits = {"min_amount": buy.get("min"), "max_amount": buy.get("max")}
            builder.add("supplies", name=supply, type="pipeline", material=name, **limits)
        builder.add(
            "materials",
            name=name,
            cost=cost,
            properties=material.get("qualities", {}),
            disposal_cost=disposal,
        )
        hub = None
        if tank := material.get("tank"):
            builder.add(
                "tanks",
                name=(hub := self._free(name, "tank")),
                material=name,
                capacity=tank["capacity"],
                content={name: tank.get("opening", 0.0)},
                holding_cost=tank.get("holding_cost", 0.0),
                min_closing=tank.get("closing"),
                max_closing=tank.get("closing"),
            )
        elif len(sources) > 1 or users.keys() & sources:
            builder.add("pools", name=(hub := self._free(name, "pool")), material=name)
        for source in sources if hub else ():
            builder.connect(source, hub or "")
        for source in [hub] if hub else sources:
            for user, line in users.items():
                builder.connect(source, user, **{**line, "material": name if source in units else None})
