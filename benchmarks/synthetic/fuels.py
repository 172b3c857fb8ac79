"""Makes the synthetic fuels refinery: python benchmarks/synthetic/fuels.py OUT.ullage"""

import sys
from typing import Any

import ullage

# For each crude: its price, the most on offer, and each cut's yield and sulphur.
CRUDES = {
    "Light sweet": (612, 260, ((0.03, 0), (0.25, 0.005), (0.34, 0.09), (0.25, 0.30), (0.125, 0.65))),
    "Medium sour": (561, 400, ((0.02, 0), (0.19, 0.030), (0.30, 0.80), (0.27, 2.10), (0.215, 3.60))),
    "Heavy sour": (528, 150, ((0.01, 0), (0.13, 0.060), (0.25, 1.30), (0.29, 2.90), (0.315, 4.90))),
    "Condensate": (668, 80, ((0.08, 0), (0.56, 0.002), (0.30, 0.03), (0.05, 0.10), (0.005, 0.20))),
}
CUTS: dict[str, dict[str, float]] = {
    "Gas": {},
    "Naphtha": {"density": 0.72, "RON": 62},
    "Gas oil": {"density": 0.84, "cetane": 52},
    "Vacuum gas oil": {"density": 0.92},
    "Residue": {"density": 1.0},
}
PLACES = {
    "Crude tank": (1, 1.5),
    "CDU": (2, 1.5),
    "Naphtha pool": (3, 0),
    "Distillate pool": (3, 3),
    "Heavy gas oil": (3, 1.5),
    "Reformer": (4, 0),
    "VGO treater": (4, 1.5),
    "Cracker feed": (5, 1.5),
    "Cracker": (6, 1.5),
    "Hydrogen header": (5, 0),
    "Hydrogen plant": (4, -1),
    "Diesel treater": (6, 3),
    "Gasoline": (8, 0),
    "Naphtha export": (8, -2),
    "Fuel gas": (8, -1),
    "LPG": (8, 1),
    "Diesel": (8, 3),
    "Heating oil": (8, 2),
    "Fuel oil": (8, 4),
}


def fuels_refinery() -> ullage.Project:
    builder = ullage.ProjectBuilder(
        "A fuels refinery for a month: reformer, hydrotreaters, and a cracker with a recycle.\nAll data is synthetic.",
        amount="kt",
        money="k$",
    )
    builder.add_study("planning", period_length=30, flows_in="mass")
    builder.add("properties", name="density", unit="t/m³", density="density")
    builder.add("properties", name="sulphur", unit="% wt", blending="mass")
    builder.add("properties", name="RON", density="density")
    builder.add("properties", name="cetane", density="density")
    _distillation(builder)
    add_conversion(builder)
    for number, crude in enumerate(CRUDES):
        builder.place(crude, 0, 120 * number)
    for name, (column, row) in PLACES.items():
        builder.place(name, 180 * column, 120 * row)
    return builder.build()


def _distillation(builder: ullage.ProjectBuilder) -> None:
    builder.add("blends", name="Crude")
    for cut in CUTS:
        builder.add("cuts", name=cut)
    for crude, (cost, most, cuts) in CRUDES.items():
        builder.add("materials", name=crude, cost=cost)
        builder.add("supplies", name=crude, type="pipeline", material=crude, max_amount=most)
        builder.connect(crude, "Crude tank")
        for (cut, qualities), (share, sulphur) in zip(CUTS.items(), cuts, strict=True):
            builder.add(
                "yields",
                crude=crude,
                blend="Crude",
                cut=cut,
                share=share,
                qualities=qualities | {"sulphur": sulphur},
            )
    builder.add("tanks", name="Crude tank", capacity=120, min_level=40, content={"Medium sour": 40})
    builder.add("continuous_units", name="CDU", planned_as="CDU", min_rate=12, max_rate=20)
    builder.connect("Crude tank", "CDU")


def _unit(
    builder: ullage.ProjectBuilder, name: str, rate: float, feed: str, modes: dict[str, Any], **limits: Any
) -> None:
    builder.add("continuous_units", name=name, planned_as="conversion", max_rate=rate, **limits)
    for mode, (cost, hydrogen, yields) in modes.items():
        side = {"Hydrogen": hydrogen} if hydrogen else {}
        builder.add(
            "modes",
            unit=name,
            name=mode,
            any_rate=True,
            feed_cost=cost,
            consumes={feed: 1},
            side_inputs=side,
            produces=yields,
        )


def add_conversion(builder: ullage.ProjectBuilder) -> None:
    """All that follows a CDU with the five cuts."""
    for name, properties in (
        *(
            (name, {})
            for name in ("Reformer feed", "Sour distillate", "Sour VGO", "Cracker feed", "Off-gas", "Olefins")
        ),
        ("Reformate", {"density": 0.80, "sulphur": 0.0001}),
        ("Cracked gasoline", {"density": 0.75, "RON": 92.5}),
        ("Cycle oil", {"density": 0.94, "cetane": 24}),
        ("Slurry", {"density": 1.05}),
        ("Treated VGO", {"density": 0.90}),
        ("Treated diesel", {}),
    ):
        builder.add("materials", name=name, properties=properties)
    builder.add("materials", name="Hydrogen", cost=2600)
    builder.add("supplies", name="Hydrogen plant", type="pipeline", material="Hydrogen", max_amount=2)
    builder.add("pools", name="Hydrogen header", material="Hydrogen", disposal_cost=0)
    builder.add("pools", name="Naphtha pool", material="Reformer feed", cuts=["Naphtha"])
    builder.add("pools", name="Distillate pool", material="Sour distillate", cuts=["Gas oil"])
    builder.add("pools", name="Heavy gas oil", material="Sour VGO", cuts=["Vacuum gas oil"])
    builder.add("pools", name="Cracker feed", material="Cracker feed")
    reforming = {
        "RON 96": (18, 0, {"Reformate": 0.87, "Hydrogen": 0.021, "Off-gas": 0.109}),
        "RON 102": (24, 0, {"Reformate": 0.81, "Hydrogen": 0.028, "Off-gas": 0.162}),
    }
    _unit(builder, "Reformer", 3.2, "Reformer feed", reforming)
    _unit(
        builder,
        "VGO treater",
        4.5,
        "Sour VGO",
        {"Treat": (16, 0.010, {"Treated VGO": 0.975, "Off-gas": 0.035})},
    )
    _unit(
        builder,
        "Diesel treater",
        6,
        "Sour distillate",
        {"Treat": (12, 0.006, {"Treated diesel": 0.988, "Off-gas": 0.018})},
    )
    cracking = {
        "Gasoline": (22, 0, {"Olefins": 0.19, "Cracked gasoline": 0.51, "Cycle oil": 0.17, "Slurry": 0.07}),
        "Distillate": (19, 0, {"Olefins": 0.13, "Cracked gasoline": 0.42, "Cycle oil": 0.30, "Slurry": 0.10}),
    }
    _unit(builder, "Cracker", 5.5, "Cracker feed", cracking, max_quality={"sulphur": 0.6})
    for unit, mode, property, base, step, changes in (
        (
            "VGO treater",
            "Treat",
            "sulphur",
            1.5,
            1,
            {"Hydrogen": 0.002, "Treated VGO": -0.009, "Off-gas": 0.011},
        ),
        (
            "Diesel treater",
            "Treat",
            "sulphur",
            0.6,
            1,
            {"Hydrogen": 0.003, "Treated diesel": -0.008, "Off-gas": 0.011},
        ),
        (
            "Cracker",
            "Gasoline",
            "density",
            0.9,
            0.01,
            {"Cracked gasoline": -0.012, "Cycle oil": 0.005, "Slurry": 0.006},
        ),
        (
            "Cracker",
            "Distillate",
            "density",
            0.9,
            0.01,
            {"Cracked gasoline": -0.010, "Cycle oil": 0.003, "Slurry": 0.006},
        ),
    ):
        builder.add(
            "yield_shifts", unit=unit, mode=mode, property=property, base=base, step=step, changes=changes
        )
    for mode, octane in (("RON 96", 96), ("RON 102", 102)):
        builder.add(
            "product_qualities", unit="Reformer", mode=mode, product="Reformate", property="RON", value=octane
        )
    for unit, product, property, factor, value in (
        ("VGO treater", "Treated VGO", "sulphur", 0.08, 0),
        ("Diesel treater", "Treated diesel", "sulphur", 0.001, 0),
        ("Diesel treater", "Treated diesel", "density", 1, -0.008),
        ("Diesel treater", "Treated diesel", "cetane", 1, 2),
        ("Cracker", "Cracked gasoline", "sulphur", 0.02, 0),
        ("Cracker", "Cycle oil", "sulphur", 1.3, 0),
        ("Cracker", "Slurry", "sulphur", 2.2, 0),
    ):
        builder.add(
            "product_qualities", unit=unit, product=product, property=property, factor=factor, value=value
        )
    _products(builder)


def _products(builder: ullage.ProjectBuilder) -> None:
    for name, price, most, lowest, highest in (
        ("Gasoline", 790, 170, {"RON": 94}, {"sulphur": 0.004}),
        ("Diesel", 745, 190, {"cetane": 51}, {"sulphur": 0.001, "density": 0.845}),
        ("Heating oil", 690, 30, {}, {"sulphur": 0.5, "density": 0.89}),
        ("Fuel oil", 415, None, {}, {"sulphur": 3.5}),
        ("Naphtha export", 605, None, {}, {}),
        ("LPG", 560, None, {}, {}),
        ("Fuel gas", 380, None, {}, {}),
    ):
        builder.add(
            "outlets", name=name, price=price, max_demand=most, min_quality=lowest, max_quality=highest
        )
    for source, material, *targets in (
        ("CDU", None, "Naphtha pool", "Distillate pool", "Heavy gas oil"),
        ("CDU", "Gas", "Fuel gas"),
        ("CDU", "Residue", "Fuel oil"),
        ("Naphtha pool", None, "Reformer", "Gasoline", "Naphtha export"),
        ("Distillate pool", None, "Diesel treater", "Heating oil"),
        ("Heavy gas oil", None, "VGO treater", "Cracker feed", "Fuel oil"),
        ("Hydrogen plant", None, "Hydrogen header"),
        ("Hydrogen header", None, "VGO treater", "Diesel treater"),
        ("Reformer", "Reformate", "Gasoline"),
        ("Reformer", "Hydrogen", "Hydrogen header"),
        *((unit, "Off-gas", "Fuel gas") for unit in ("Reformer", "VGO treater", "Diesel treater")),
        ("VGO treater", "Treated VGO", "Cracker feed"),
        ("Cracker feed", None, "Cracker"),
        ("Cracker", "Olefins", "LPG"),
        ("Cracker", "Cracked gasoline", "Gasoline"),
        ("Cracker", "Cycle oil", "Distillate pool", "Heating oil", "Fuel oil"),
        ("Cracker", "Slurry", "Fuel oil"),
        ("Diesel treater", "Treated diesel", "Diesel", "Heating oil"),
    ):
        for target in targets:
            builder.connect(source or "", target or "", material=material)
    builder.connect("Cracker", "Cracker feed", name="Slurry recycle", material="Slurry")
    builder.add("flow_limits", name="Recycle", flows=["Slurry recycle"], whole=["Cracker"], max_ratio=0.06)


if __name__ == "__main__":
    ullage.save(fuels_refinery(), sys.argv[1])
