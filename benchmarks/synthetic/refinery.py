"""Makes the synthetic planning and refinery examples: python benchmarks/synthetic/refinery.py FOLDER"""

import math
import sys
from itertools import pairwise
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import ullage


class Crude(NamedTuple):
    cost: float
    sulphur: float
    heaviness: float
    """The temperature scale of its boiling curve."""
    watson: float
    """Its characterisation factor: the higher, the more paraffinic."""


CRUDES = {
    "A": Crude(6.0, 0.10, 520, 11.70),
    "B": Crude(6.5, 0.85, 430, 11.90),
    "C": Crude(5.5, 0.60, 540, 11.75),
    "D": Crude(7.2, 0.20, 380, 12.10),
    "E": Crude(6.7, 0.50, 410, 11.95),
    "F": Crude(6.2, 0.80, 470, 11.85),
    "G": Crude(7.5, 0.30, 365, 12.15),
}
EDGES = (-30, 20, 70, 110, 150, 165, 180, 220, 240, 260, 300, 340, 360, 380, 480, 750)
PRODUCTS: dict[str, dict[str, Any]] = {
    "LPG": {"price": 8.5},
    "Naphtha": {
        "price": 8.0,
        "min_quality": {"gravity": 0.72, "MON": 45, "RON": 45},
        "max_quality": {"gravity": 0.775, "sulphur": 0.012},
    },
    "Kerosene": {
        "price": 7.0,
        "min_quality": {"gravity": 0.775},
        "max_quality": {"gravity": 0.84, "freeze": -40},
    },
    "Diesel": {
        "price": 8.0,
        "max_demand": 85,
        "min_quality": {"gravity": 0.82, "cetane": 48},
        "max_quality": {"gravity": 0.86, "cloud": 4, "sulphur": 0.28},
    },
    "Residue": {"price": 6.5},
}
RANGES = {"LPG": (20, 20), "Naphtha": (150, 180), "Kerosene": (220, 260)}
DIESEL_ENDS = {"Mix 1": 340, "Mix 2": 360, "Mix 3": 380}


def fraction(crude: Crude, start: float, end: float) -> tuple[float, dict[str, float]]:
    """The yield and the qualities of a narrow boiling range, by smooth rules of thumb."""

    def boiled(temperature: float) -> float:
        return (
            1.0
            if temperature >= EDGES[-1]
            else 1 - math.exp(-(((temperature + 30) / crude.heaviness) ** 1.67))
        )

    middle, wax = (start + end) / 2, crude.watson - 11.9
    heat = (middle + 30) / 330
    qualities = {
        "gravity": (1.8 * (middle + 273)) ** (1 / 3) / crude.watson - 0.08 * (end <= 20),
        "sulphur": crude.sulphur * min(0.52 * heat**4.2, 1.05 * heat**0.9),
    }
    if 20 < end <= 180:
        qualities["RON"] = 80 - 0.33 * (middle - 30) - 20 * wax
        qualities["MON"] = 0.93 * qualities["RON"] + 1
    if 150 < end <= 260:
        qualities["freeze"] = -44 + 0.5 * (middle - 200) + 18 * wax
    if 150 < end <= 380:
        qualities["cetane"] = 52 + 0.08 * (middle - 300) + 22 * wax
        qualities["cloud"] = 1 + 0.3 * (middle - 300) + 15 * wax
    return boiled(end) - boiled(start), qualities


def wide_cut(crude: Crude, start: float, end: float) -> tuple[float, dict[str, float]]:
    parts = [
        fraction(crude, *pair) for pair in pairwise([start, *(t for t in EDGES if start < t < end), end])
    ]
    weights = {
        name: [share for share, _ in parts] for name in parts[0][1] if all(name in of for _, of in parts)
    }
    weights["sulphur"] = [share * of["gravity"] for share, of in parts]
    means = {
        name: sum(weight * of[name] for weight, (_, of) in zip(each, parts, strict=True)) / sum(each)
        for name, each in weights.items()
    }
    return sum(share for share, _ in parts), means


def _rounded(qualities: dict[str, float]) -> dict[str, float]:
    return {name: float(f"{value:.4g}") for name, value in qualities.items()}


def _add_distillation(
    builder: ullage.ProjectBuilder, crudes: str, blends: dict[str, Any], cdus: list[str]
) -> None:
    builder.add("properties", name="gravity")
    builder.add("properties", name="sulphur", unit="% wt", blending="mass", density="gravity")
    for name, unit in (("RON", ""), ("MON", ""), ("freeze", "°C"), ("cetane", ""), ("cloud", "°C")):
        builder.add("properties", name=name, unit=unit)
    for name in crudes:
        crude = CRUDES[name]
        whole = _rounded(wide_cut(crude, EDGES[0], EDGES[-1])[1]) | {"sulphur": crude.sulphur}
        builder.add("materials", name=name, cost=crude.cost, properties=whole)
        for start, end in pairwise(EDGES):
            share, qualities = fraction(crude, start, end)
            builder.add("assays", crude=name, end=end, share=round(share, 4), qualities=_rounded(qualities))
    for name, diesel in blends.items():
        ranges = RANGES | {"Diesel": diesel}
        lowest, highest = ({cut: pair[side] for cut, pair in ranges.items()} for side in (0, 1))
        builder.add("blends", name=name, min_cut_points=lowest, max_cut_points=highest)
    for name, terms in PRODUCTS.items():
        builder.add("cuts", name=name)
        builder.add("pools", name=f"{name} pool", cuts=[name])
        builder.add("outlets", name=name, **terms)
        builder.connect(f"{name} pool", name)
        for cdu in cdus:
            builder.connect(cdu, f"{name} pool")
    builder.connect("Kerosene pool", "Diesel")
    builder.connect("Diesel pool", "Residue")


def refinery_large() -> ullage.Project:
    builder = ullage.ProjectBuilder(
        "Seven crudes, two CDUs and five cuts, with cut points chosen together with the schedule.\n"
        "Tank farm, costs, prices and specifications after Mouret (2010), tables 6.5 and 6.6, with volumes a "
        "tenth and sulphur, in % wt, ten times the printed figures. The assays and the demand for diesel are "
        "synthetic."
    )
    rates = {f"max_{kind}_rate": 50 for kind in ("unloading", "transfer", "feed")}
    builder.add_study(
        "refinery", horizon=12, yields_from="assays", min_feed_rate=5, min_feed_duration=1, **rates
    )
    builder.add("supplies", name="Berth")
    for number, (crude, cargo) in enumerate(zip("DEF", "ABC", strict=True), 1):
        tank = f"Storage {number}"
        builder.add("tanks", name=tank, capacity=100, content={crude: 20})
        builder.add(
            "cargoes", name=f"Vessel {number}", arrival=4 * (number - 1), content={cargo: 50}, tanks=[tank]
        )
        builder.connect("Berth", tank)
    for number, (content, low, high) in enumerate(
        (({"G": 30}, 0.25, 0.35), ({"E": 50}, 0.45, 0.65), ({"F": 30}, 0.75, 0.85)), 1
    ):
        limits = {"min_quality": {"sulphur": low}, "max_quality": {"sulphur": high}}
        builder.add(
            "tanks", name=f"Charging {number}", capacity=100, content=content, blend=f"Mix {number}", **limits
        )
    for storage, charging in ((1, 1), (1, 2), (2, 1), (2, 2), (2, 3), (3, 2), (3, 3)):
        builder.connect(f"Storage {storage}", f"Charging {charging}")
    for number in (1, 2):
        builder.add("continuous_units", name=f"CDU {number}")
        for feeding in (number, number + 1):
            builder.connect(f"Charging {feeding}", f"CDU {number}")
    _add_distillation(
        builder, "ABCDEFG", {name: (end, end) for name, end in DIESEL_ENDS.items()}, ["CDU 1", "CDU 2"]
    )
    return builder.build()


def planning_fitted(runs: int = 20) -> ullage.Project:
    builder = ullage.ProjectBuilder(
        "Choose crudes and cut points, with yields from a network fitted to noisy CDU runs.\n"
        "All data is synthetic. Set the study's yields to the assays, from which the runs were made, to compare."
    )
    builder.add_study("planning", yields_from="network", period_length=10, hidden_nodes=8)
    builder.add("continuous_units", name="CDU 1", max_rate=20)
    _add_distillation(builder, "ACF", {"Crude": (340, 380)}, ["CDU 1"])
    draw = Random(1)
    for name in "ACF":
        builder.add("supplies", name=f"Crude {name}", type="pipeline", material=name, max_amount=90)
        builder.connect(f"Crude {name}", "CDU 1")
        for run in range(runs):
            # The first two runs stand at the ends of the ranges, so that the fit never has to guess beyond them.
            ends = [pair[run] if run < 2 else draw.randint(*pair) for pair in (*RANGES.values(), (340, 380))]
            for cut, (start, end) in zip(PRODUCTS, pairwise([EDGES[0], *ends, EDGES[-1]]), strict=True):
                share, qualities = wide_cut(CRUDES[name], start, end)
                noisy = _rounded({key: value * draw.gauss(1, 0.002) for key, value in qualities.items()})
                measured = {"share": round(share + draw.gauss(0, 0.0005), 4), "qualities": noisy}
                point = None if end == EDGES[-1] else end
                builder.add("cdu_runs", crude=name, run=str(run + 1), cut=cut, end=point, **measured)
    return builder.build()


def planning_blending() -> ullage.Project:
    builder = ullage.ProjectBuilder(
        "Blend two grades of petrol through shared pools, and stock up for a month without reformate.\n"
        "All data is synthetic."
    )
    builder.add_study("planning", periods=3, period_length=30)
    builder.add("properties", name="RON")
    builder.add("properties", name="vapour pressure", unit="kPa", index="power", exponent=1.25)
    builder.add("properties", name="sulphur", unit="ppm")
    for name, cost, most, values, target in (
        ("Butane", 45, 30, (94, 350, 5), "Light pool"),
        ("Light naphtha", 68, 120, (72, 80, 4), "Light pool"),
        ("Cracked naphtha", 84, 260, (92, 48, 22), "Heavy pool"),
        ("Alkylate", 99, 90, (96, 32, 3), "Heavy pool"),
        ("Reformate", 95, 300, (101, 22, 1), "Reformate tank"),
    ):
        properties = dict(zip(("RON", "vapour pressure", "sulphur"), values, strict=True))
        builder.add("materials", name=name, cost=cost, properties=properties)
        builder.add("supplies", name=name, type="pipeline", material=name, max_amount=most)
        builder.connect(name, target)
    builder.add("pools", name="Light pool")
    builder.add("pools", name="Heavy pool", max_rate=10)
    builder.add("tanks", name="Reformate tank", capacity=140, content={"Reformate": 30}, holding_cost=0.03)
    for name, price, most, octane in (("Regular", 94, 320, 91), ("Premium", 103, 180, 97)):
        limits = {"min_quality": {"RON": octane}, "max_quality": {"vapour pressure": 62, "sulphur": 10}}
        builder.add("outlets", name=name, price=price, min_demand=50, max_demand=most, **limits)
        for source in ("Light pool", "Heavy pool", "Reformate tank"):
            builder.connect(source, name)
    builder.add("terms", equipment="Reformate", period=2, max_amount=0)
    builder.add("terms", equipment="Premium", period=3, price=107)
    return builder.build()


if __name__ == "__main__":
    for make in (refinery_large, planning_fitted, planning_blending):
        ullage.save(make(), Path(sys.argv[1]) / f"{make.__name__.replace('_', '-')}.ullage")
