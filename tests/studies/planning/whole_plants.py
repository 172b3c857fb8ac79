"""Small plants with conversion units, for tests."""

from random import Random

import ullage
from planning_cases import add_supply, named
from ullage.project.editing import set_fields


def add_unit(builder, name, feed, yields, most=None, **mode):
    builder.add("continuous_units", name=name, planned_as="conversion", max_rate=most)
    builder.add(
        "modes",
        unit=name,
        name="Run",
        **{"any_rate": True, "consumes": {feed: 1}, "produces": yields, **mode},
    )


def changed(project, name, table=None, **fields):
    """With fields of one row set. Properties may be given by name."""

    def by_id(values):
        return {key if key in project.rows else named(project, key): each for key, each in values.items()}

    fields = {key: by_id(value) if isinstance(value, dict) else value for key, value in fields.items()}
    return set_fields(project, {named(project, name, table): fields})


def treater(**mode):
    """Sweet and sour gas oil, pooled, then treated to diesel and gas. Not yet built."""
    builder = ullage.ProjectBuilder()
    builder.add_study("planning")
    builder.add("properties", name="S")
    add_supply(builder, "Sweet", 8, 100, S=1)
    add_supply(builder, "Sour", 5, 100, S=3)
    for name in ("Gas oil", "Diesel", "Gas"):
        builder.add("materials", name=name)
    builder.add("pools", name="Pool", material="Gas oil")
    add_unit(builder, "Treater", "Gas oil", {"Diesel": 0.9, "Gas": 0.1}, most=100, **mode)
    builder.add("outlets", name="Road", price=12, material="Diesel")
    builder.add("outlets", name="Fuel gas", price=2, material="Gas")
    for source, target in ("Sweet", "Pool"), ("Sour", "Pool"), ("Pool", "Treater"):
        builder.connect(source, target)
    builder.connect("Treater", "Road")
    builder.connect("Treater", "Fuel gas")
    return builder


def random_complex(seed, switches=None):
    """A CDU fed from a tank of mixed crude, a cracker with a recycle and a treater, under rules drawn by lot."""
    draw = Random(seed)

    def maybe(value, chance=0.4, otherwise=None):
        return value if draw.random() < chance else otherwise

    in_mass, switches = draw.random() < 0.4, draw.random() < 0.4 if switches is None else switches
    builder = ullage.ProjectBuilder()
    builder.add_study("planning", periods=draw.choice((1, 1, 2)), flows_in="mass" if in_mass else "volume")
    builder.add("properties", name="density", density="density")
    builder.add("properties", name="S", blending=draw.choice(("mass", "volume")), density="density")
    index = draw.choice(("none", "none", "viscosity", "power", "logarithm"))
    builder.add("properties", name="V", index=index, blending="mass" if in_mass else "volume")

    def qualities(sulphur=1.0):
        return {
            "density": draw.uniform(0.7, 1),
            "S": sulphur * draw.uniform(0.3, 2),
            "V": draw.uniform(2, 20),
        }

    builder.add("blends", name="Run")
    builder.add("continuous_units", name="CDU", max_rate=100, max_quality=maybe({"S": 2.5}, 0.3, {}))
    builder.add("tanks", name="Crude tank", capacity=50, content={"Light": draw.choice((0, 20))})
    for cut in ("Top", "Bottom"):
        builder.add("cuts", name=cut)
    for crude, sulphur in (("Light", 0.7), ("Heavy", 1.6)):
        add_supply(builder, crude, draw.uniform(5, 7) - sulphur, 80, **qualities(sulphur))
        builder.connect(crude, "Crude tank" if draw.random() < 0.6 else "CDU")
        top = draw.uniform(0.3, 0.6)
        for cut, share in (("Top", top), ("Bottom", 1 - top)):
            builder.add(
                "yields", crude=crude, blend="Run", cut=cut, share=share, qualities=qualities(sulphur)
            )
    add_supply(builder, "Hydrogen", 20)
    for name in ("Feed", "Petrol", "Cycle oil", "Sour oil", "Treated"):
        builder.add("materials", name=name, properties=qualities(), disposal_cost=maybe(1.0, 0.3))
    builder.add("pools", name="Cracker feed", cuts=["Bottom"], material="Feed", disposal_cost=maybe(0.5))
    builder.add("pools", name="Slops", qualities=maybe({"V": 9.0}, 0.3, {}))
    builder.add("tanks", name="Diesel tank", capacity=40, takes_turns=switches and draw.random() < 0.5)
    add_unit(builder, "Cracker", "Feed", {"Petrol": 0.5, "Cycle oil": 0.45}, 70, feed_cost=0.3)
    builder.add(
        "modes",
        unit="Cracker",
        name="Severe",
        consumes={"Feed": 40},
        produces={"Petrol": 24, "Cycle oil": 12},
    )
    add_unit(builder, "Treater", "Sour oil", {"Treated": 1.0}, 40, side_inputs={"Hydrogen": 0.02})
    if draw.random() < 0.7:
        changes = {"Petrol": -0.04, "Cycle oil": 0.03}
        property, base, step = draw.choice((("S", 1.2, 1), ("density", 0.85, 0.1), ("V", 10, 10)))
        builder.add(
            "yield_shifts",
            unit="Cracker",
            mode="Run",
            property=property,
            base=base,
            step=step,
            changes=changes,
        )
    if draw.random() < 0.5:
        builder.add(
            "yield_shifts", unit="Treater", mode="Run", property="S", base=1, changes={"Hydrogen": 0.01}
        )
    for unit, product, property, factor in (
        ("Cracker", "Cycle oil", "S", 1.1),
        ("Cracker", "Cycle oil", "density", 1.02),
        ("Cracker", "Petrol", "S", 0.2),
        ("Treater", "Treated", "S", 0.1),
        ("Treater", "Treated", "V", 0.9),
    ):
        if draw.random() < 0.6:
            builder.add(
                "product_qualities", unit=unit, product=product, property=property, factor=factor, value=0.01
            )
    builder.add(
        "outlets", name="Gasoline", price=12, max_demand=60, max_quality={"S": draw.uniform(0.4, 1.2)}
    )
    builder.add(
        "outlets",
        name="Diesel",
        price=10,
        max_demand=50,
        max_quality={"S": draw.uniform(0.3, 1), "V": draw.uniform(8, 18)},
        max_components=maybe(1) if switches else None,
    )
    builder.add("outlets", name="Fuel", price=3, max_quality=maybe({"density": 0.95}, 0.3, {}))
    for source, target, material in (
        *(("Crude tank", "CDU", None), ("CDU", "Cracker feed", None), ("Cracker feed", "Cracker", None)),
        *(("CDU", "Gasoline", "Top"), ("CDU", "Slops", "Top"), ("Cracker feed", "Slops", None)),
        *(
            ("Cracker", "Gasoline", "Petrol"),
            ("Cracker", "Cracker feed", "Cycle oil"),
            ("Cracker", "Slops", "Cycle oil"),
        ),
        *(("Cracker", "Slops", "Petrol"), ("Slops", "Treater", "Sour oil"), ("Hydrogen", "Treater", None)),
        *(("Treater", "Diesel tank", None), ("Treater", "Diesel", None), ("Diesel tank", "Diesel", None)),
        *(
            ("Slops", "Fuel", None),
            ("Slops", "Diesel", None),
            *maybe([("Slops", "Cracker feed", None)], 0.3, []),
        ),
    ):
        rules = {"min_if_used": maybe(12, 0.2), "fixed_cost": maybe(15, 0.2, 0)} if switches else {}
        limits = maybe({"S": 1.5}, 0.1 * (source != "Hydrogen"), {})
        builder.connect(source, target, material=material, max_quality=limits, **rules)
    if draw.random() < 0.4:
        builder.add(
            "flow_limits", name="Slate", flows=["Diesel"], whole=["Gasoline"], min_ratio=0.3, max_ratio=1.5
        )
    return builder.build()
