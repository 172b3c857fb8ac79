"""Small planning and refinery projects for tests."""

from random import Random

import ullage
from converters.refinery import convert


def add_supply(builder, name, cost, most=None, least=None, **properties):
    builder.add("materials", name=name, cost=cost, properties=properties)
    builder.add("supplies", name=name, type="pipeline", material=name, min_amount=least, max_amount=most)


def haverly(demand=100, cost=16, amount=1.0, money=1.0, quality=1.0, least=None, pool=None, line=None):
    """Haverly's problem, not yet built. The three factors change its units."""
    builder = ullage.ProjectBuilder()
    builder.add_study("planning")
    builder.add("properties", name="S")
    for name, price, sulphur in (("A", 6, 3), ("B", cost, 1), ("C", 10, 2)):
        add_supply(builder, name, price * money, S=sulphur * quality)
    builder.add("pools", name="Pool", **(pool or {}))
    for name, price, most, sulphur in (("X", 9, demand, 2.5), ("Y", 15, 200, 1.5)):
        limits = {"max_demand": most and most * amount, "max_quality": {"S": sulphur * quality}}
        builder.add("outlets", name=name, price=price * money, min_demand=least, **limits)
        builder.connect("Pool", name)
        builder.connect("C", name)
    builder.connect("A", "Pool")
    builder.connect("B", "Pool", **(line or {}))
    return builder


def random_network(seed):
    """Two layers of pools and a tank, over two periods, with every kind of limit."""
    draw = Random(seed)
    builder = ullage.ProjectBuilder()
    builder.add_study("planning", periods=2, period_length=2)
    builder.add("properties", name="density")
    builder.add("properties", name="S", blending="mass", density="density")
    builder.add("properties", name="visc", index="viscosity")
    for name in "ABC":
        values = {"density": draw.uniform(0.7, 1), "S": draw.uniform(0, 3), "visc": draw.uniform(1, 50)}
        add_supply(builder, name, draw.uniform(4, 9), draw.uniform(20, 60), **values)
    builder.add("pools", name="First", max_rate=draw.uniform(20, 40))
    builder.add("pools", name="Second", max_quality={"visc": draw.uniform(15, 50)})
    builder.add("tanks", name="Tank", capacity=30, content={"C": 10}, min_level=2, holding_cost=0.1)
    for name in "XY":
        limits = {"max_quality": {"S": draw.uniform(1, 2.5)}, "min_quality": {"visc": draw.uniform(1, 8)}}
        builder.add(
            "outlets", name=name, price=draw.uniform(8, 14), max_demand=draw.uniform(30, 70), **limits
        )
    builder.add("terms", equipment="X", period=2, price=draw.uniform(8, 20))
    builder.connect("A", "First", max_share=draw.uniform(0.4, 1))
    for source, target in (
        *(("B", "First"), ("C", "Second"), ("First", "Second"), ("First", "Tank"), ("First", "Y")),
        *(("Second", "X"), ("Second", "Y"), ("Tank", "X"), ("B", "X")),
    ):
        builder.connect(source, target, cost=draw.uniform(0, 0.5), max_rate=draw.choice((None, 15)))
    return builder.build()


def assayed(light_limit=1.5, route_heavy=True):
    """One crude in three fractions, whose light cut may end anywhere from 100 to 200 degrees."""
    builder = ullage.ProjectBuilder()
    builder.add_study("planning", yields_from="assays")
    builder.add("properties", name="S")
    add_supply(builder, "Crude", 5, 100)
    builder.add("continuous_units", name="CDU")
    builder.connect("Crude", "CDU")
    for end, share, sulphur in ((100, 0.2, 1), (200, 0.4, 2), (500, 0.4, 4)):
        builder.add("assays", crude="Crude", end=end, share=share, qualities={"S": sulphur})
    builder.add("blends", name="Run", min_cut_points={"light": 100}, max_cut_points={"light": 200})
    for cut, price, limits in (("light", 10, {"S": light_limit}), ("heavy", 4, {})):
        builder.add("cuts", name=cut)
        builder.add("pools", name=f"{cut} pool", cuts=[cut] if route_heavy or limits else [])
        builder.add("outlets", name=f"{cut} oil", price=price, max_quality=limits)
        builder.connect("CDU", f"{cut} pool")
        builder.connect(f"{cut} pool", f"{cut} oil")
    return builder.build()


def refinery_case(seed):
    """A random case of the kind of refinery-small. Whatever is off specification can go to fuel."""
    draw = Random(seed)
    cuts = []
    for crude, blend in ("AX", "AY", "BX", "BY"):
        light = draw.uniform(0.3, 0.7)
        for cut, share, base in (("M", light, 1), ("N", 1 - light, 3)):
            qualities = {"q": base + draw.uniform(0, 1) + 2 * (crude == "B")}
            cuts.append({"crude": crude, "blend": blend, "cut": cut, "yield": share, "qualities": qualities})
    charging = {"kind": "charging", "level": [0, 100]}
    return {
        "study": "refinery",
        "horizon": 6,
        "time_unit": "day",
        "amount_unit": "kbbl",
        "money_unit": "k$",
        "crudes": {
            "A": {"properties": {"S": 0.01}, "cost": draw.uniform(6, 8)},
            "B": {"properties": {"S": 0.06}, "cost": draw.uniform(5, 7)},
        },
        "vessels": [{"name": "Vessel", "arrival": draw.randint(0, 3), "cargo": {"A": draw.randint(30, 60)}}],
        "tanks": [
            {"name": "Storage", "level": [0, 100], "initial": {"B": draw.randint(10, 40)}},
            {"name": "One", "initial": {"A": 40, "B": 10}, "specs": {"S": [0.01, 0.035]}, "blend": "X"}
            | charging,
            {"name": "Two", "initial": {"A": 10, "B": 30}, "specs": {"S": [0.03, 0.06]}, "blend": "Y"}
            | charging,
        ],
        "cdus": ["CDU"],
        "connections": [
            ["Vessel", "Storage"],
            ["Storage", "One"],
            ["Storage", "Two"],
            ["One", "CDU"],
            ["Two", "CDU"],
        ],
        "rates": {"unloading": [0, 50], "transfer": [0, 50], "feed": [5, 40]},
        "max_feeds": 4,
        "min_feed_duration": 1,
        "planning": {
            "cuts": cuts,
            "products": [
                {
                    "name": "Fine",
                    "price": 12,
                    "max_demand": draw.randint(30, 70),
                    "max_qualities": {"q": draw.uniform(2, 3)},
                },
                {"name": "Fuel", "price": draw.uniform(5.5, 7.5)},
            ],
        },
    }


def random_refinery(seed):
    return convert(refinery_case(seed))


def named(project, name, table=None):
    """The id of the equipment, or else of any other row, of this name."""
    rows = (
        getattr(project.plant, table)
        if table
        else [*project.plant.equipment.values(), *project.plant.rows.values()]
    )
    return next(row.id for row in rows if getattr(row, "name", None) == name)


def table(result, name):
    return result.to_json()["tables"][name]
