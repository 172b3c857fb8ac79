"""Synthetic tank farms: a large one of any horizon, and a terminal that uses every rule of a real site."""

from dataclasses import replace
from random import Random
from typing import Any

import numpy as np

import ullage
from converters.crude import convert
from ullage.plant.line import Line
from ullage.plant.manifold import Manifold
from ullage.project.editing import place_new_equipment
from ullage.studies.crude.data import CrudeStudy

_SULPHUR = np.array([0.15, 0.4, 0.7, 1.0, 1.4, 1.8, 2.3, 2.9])
_CRUDES = "ABCDEFGH"
_FEED, _BATCH_DAYS, _HEEL = 120.0, 3, 100.0


def large_site(days: int = 90, cdus: int = 6, seed: int = 0) -> ullage.Project:
    """Five tanks for each CDU. Its limits are drawn round a schedule made by rote, so it can be solved."""
    draw = Random(seed)
    qualities = {
        "sulphur": _SULPHUR,
        "density": np.array([0.815 + 0.022 * s + draw.gauss(0, 0.004) for s in _SULPHUR]),
    }
    storage = 3 * cdus
    grades = [round(7 * number / (storage - 1)) for number in range(storage)]
    stocks = [np.eye(8)[grade] * draw.randrange(700, 1100, 50) for grade in grades]
    reach = [range(max(0, 3 * (n // 2) - 2), min(storage, 3 * (n // 2) + 5)) for n in range(2 * cdus)]
    batch = _FEED * _BATCH_DAYS
    blends = [np.eye(8)[grades[3 * (n // 2) + 1]] * (60 if n % 2 else 60 + batch) for n in range(2 * cdus)]
    tanks = [_tank(f"Storage {n + 1}", "storage", [_HEEL, 1800], stock) for n, stock in enumerate(stocks)]
    tanks += [_tank(f"Charging {n + 1}", "charging", [50, 600], blend) for n, blend in enumerate(blends)]
    lines = [[f"Storage {s + 1}", f"Charging {n + 1}"] for n, sources in enumerate(reach) for s in sources]
    lines += [[f"Charging {n + 1}", f"CDU {n // 2 + 1}"] for n in range(2 * cdus)]
    lines += [[f"Charging {2 * n}", f"CDU {n + 1}"] for n in range(1, cdus)]
    vessels: list[dict[str, Any]] = []
    fed: list[list[Any]] = [[] for _ in blends]
    for period in range(days // _BATCH_DAYS):
        emptiest = sorted(range(storage), key=lambda s: stocks[s].sum())[: -(-cdus // 3)]
        receiving = [s for s in emptiest if stocks[s].sum() < 650]
        for turn, s in enumerate(receiving):
            crude, amount = (
                min(7, max(0, grades[s] + draw.choice((-1, 0, 0, 1)))),
                draw.randrange(1000, 1200, 50),
            )
            name, arrival = (
                f"Vessel {len(vessels) + 1}",
                max(0.0, period * _BATCH_DAYS + turn - draw.randrange(4) / 2),
            )
            arrival = max([arrival, *(vessel["arrival"] for vessel in vessels)])
            vessels.append({"name": name, "arrival": arrival, "cargo": {_CRUDES[crude]: amount}})
            lines += [[name, f"Storage {near + 1}"] for near in range(max(0, s - 1), min(storage, s + 2))]
            stocks[s][crude] += amount
        for n, blend in enumerate(blends):
            if n % 2 == period % 2:
                fed[n].append(blend / blend.sum())
                blend -= batch * fed[n][-1]
                continue
            for _ in range(6):
                s = max(
                    set(reach[n]) - set(receiving),
                    key=lambda s: stocks[s].sum() - 250 * abs(s - 3 * (n // 2) - 1),
                )
                moved = stocks[s] / stocks[s].sum() * batch / 6
                stocks[s] -= moved
                blend += moved
    for tank, feeds in zip(tanks[storage:], fed, strict=True):
        values = {name: np.array(feeds) @ crudes for name, crudes in qualities.items()}
        tank["specs"] = {n: [round(v.min() - 1e-3, 3), round(v.max() + 1e-3, 3)] for n, v in values.items()}
        tank["demand"] = [0.8 * batch * len(feeds), 1.2 * batch * len(feeds)]
    crudes = {
        name: {
            "properties": {quality: round(float(values[n]), 3) for quality, values in qualities.items()},
            "margin": round(2.5 + 1.4 * float(_SULPHUR[n]) + draw.gauss(0, 0.3), 2),
        }
        for n, name in enumerate(_CRUDES)
    }
    return convert(
        {
            "source": "Synthetic",
            "horizon": days // _BATCH_DAYS * _BATCH_DAYS,
            **{"time_unit": "day", "amount_unit": "kbbl", "money_unit": "k$"},
            **{"crudes": crudes, "vessels": vessels, "tanks": tanks, "connections": lines},
            "cdus": [f"CDU {n + 1}" for n in range(cdus)],
            "rates": {"unloading": [0, 1200], "transfer": [0, 300], "feed": [100, 140]},
            "max_feeds": round(1.1 * cdus * days / _BATCH_DAYS),
        }
    )


def with_shared_lines(project: ullage.Project) -> ullage.Project:
    """Each tank sends to other tanks through one line of the study's rate, and takes one transfer at a time."""
    plant, study = project.plant, project.studies[0]
    assert isinstance(study, CrudeStudy)
    tanks = {tank.id: tank.name for tank in plant.tanks}
    direct = [Line(id=f"{source} {target}", source=source, target=target) for source, target in plant.routes]
    between = [line for line in direct if line.source in tanks and line.target in tanks]
    lines = [line for line in direct if line not in between]
    lines += [line.but(source=f"{line.source} out", target=f"{line.target} in") for line in between]
    manifolds = []
    for id in dict.fromkeys(line.source for line in between):
        manifolds.append(Manifold(id=f"{id} out", name=f"{tanks[id]} outlet"))
        lines.append(Line(id=f"{id} pump", source=id, target=f"{id} out", max_rate=study.max_transfer_rate))
    for id in dict.fromkeys(line.target for line in between):
        manifolds.append(Manifold(id=f"{id} in", name=f"{tanks[id]} inlet"))
        lines.append(Line(id=f"{id} nozzle", source=f"{id} in", target=id, one_at_a_time=True))
    plant = plant.but(lines=lines, manifolds=manifolds)
    return place_new_equipment(replace(project, plant=plant, layout={}))


def _tank(name: str, kind: str, level: list[float], content: Any) -> dict[str, Any]:
    initial = {crude: float(amount) for crude, amount in zip(_CRUDES, content, strict=True) if amount}
    return {"name": name, "kind": kind, "level": level, "initial": initial}


def terminal() -> ullage.Project:
    site = ullage.ProjectBuilder(
        "A fortnight with two berths, a pipeline, parcels, settling, joint feeds and demurrage.\nSynthetic data."
    )
    site.add_study(
        "crude",
        horizon=14,
        objective="net",
        max_unloading_rate=600,
        max_transfer_rate=250,
        min_feed_rate=60,
        max_feed_rate=110,
        min_feed_duration=1,
        min_transfer=40,
        settling_time=0.5,
        switch_cost=15,
        unloading_cost=8,
        waiting_cost=5,
    )
    site.add("properties", name="Density", unit="t/m³")
    site.add("properties", name="Sulphur", unit="% wt", blending="mass", density="Density")
    site.add(
        "properties", name="Viscosity", unit="cSt", blending="mass", density="Density", index="viscosity"
    )
    for name, margin, *values in (
        ("Light sweet", 3.1, 0.83, 0.3, 5),
        ("Inland", 3.8, 0.85, 0.8, 9),
        ("Medium sour", 4.9, 0.87, 1.9, 18),
        ("Heavy sour", 6.6, 0.92, 3.2, 140),
    ):
        properties = dict(zip(("Density", "Sulphur", "Viscosity"), values, strict=True))
        site.add("materials", name=name, margin=margin, properties=properties)
    for name, kind in (("North berth", "berth"), ("South berth", "berth"), ("Inland pipeline", "pipeline")):
        site.add("supplies", name=name, type=kind)
    for name, capacity, content, closing in (
        ("T-101", 800, {"Heavy sour": 330}, None),
        ("T-102", 800, {"Medium sour": 420}, None),
        ("T-103", 800, {"Light sweet": 380}, 200),
        ("T-104", 600, {"Light sweet": 150, "Inland": 250}, 150),
        ("T-105", 600, {"Inland": 300}, 150),
        ("T-201", 400, {"Medium sour": 260, "Light sweet": 60}, 120),
        ("T-202", 400, {"Medium sour": 70}, 120),
    ):
        limits = {"min_level": capacity / 10, "capacity": capacity, "min_closing": closing}
        site.add("tanks", name=name, content=content, holding_cost=0.002, **limits)
    site.add("continuous_units", name="Sour CDU", max_quality={"Sulphur": 2.1, "Viscosity": 26})
    site.add(
        "continuous_units",
        name="Sweet CDU",
        max_tanks=2,
        min_rate=70,
        max_rate=100,
        max_quality={"Sulphur": 0.65},
    )
    site.add("manifolds", name="Blend header")
    for source, targets in {
        "North berth": ("T-101", "T-102"),
        "South berth": ("T-102", "T-103", "T-104"),
        "Inland pipeline": ("T-104", "T-105"),
        "T-102": ("Blend header",),
        "T-103": ("Blend header", "Sweet CDU"),
        "T-104": ("Sweet CDU",),
        "T-105": ("Sweet CDU",),
        "Blend header": ("T-201", "T-202"),
        "T-201": ("Sour CDU",),
        "T-202": ("Sour CDU",),
    }.items():
        for target in targets:
            site.connect(source, target)
    site.connect("T-101", "Blend header", max_rate=120)
    terms = {"laytime": 2, "demurrage": 40}
    site.add(
        "cargoes", name="Vessel 1", berth="North berth", arrival=1.5, content={"Heavy sour": 450}, **terms
    )
    site.add("cargoes", name="Vessel 1, parcel 2", parcel_of="Vessel 1", content={"Medium sour": 300})
    site.add(
        "cargoes",
        name="Vessel 2",
        berth="South berth",
        arrival=4,
        content={"Light sweet": 750},
        max_pieces=2,
        **terms,
    )
    site.add(
        "cargoes", name="Vessel 3", berth="North berth", arrival=9, content={"Medium sour": 500}, **terms
    )
    site.add("receipts", name="Batch 1", pipeline="Inland pipeline", start=2, end=4, content={"Inland": 240})
    site.add("receipts", name="Batch 2", pipeline="Inland pipeline", start=9, end=11, content={"Inland": 240})
    columns = (
        (0, {"North berth": 60, "South berth": 240, "Inland pipeline": 420}),
        (240, {"T-101": 0, "T-102": 120, "T-103": 240, "T-104": 360, "T-105": 480}),
        (440, {"Blend header": 120}),
        (620, {"T-201": 60, "T-202": 180}),
        (840, {"Sour CDU": 120, "Sweet CDU": 360}),
    )
    for x, heights in columns:
        for name, y in heights.items():
            site.place(name, x, y)
    return site.build()
