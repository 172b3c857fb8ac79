"""Small tank farms for the tests of the crude study."""

import threading
from dataclasses import replace
from random import Random

import ullage
from ullage.plant.line import Line
from ullage.plant.manifold import Manifold
from ullage.project import replanning
from ullage.solving.schedules.desk import Outage
from ullage.studies.crude.data import CrudePin, CrudePlan, Transfer
from ullage.studies.crude.replay import replay


def ids(project):
    rows = project.plant.rows | project.studies[0].rows
    return {row.name: id for id, row in rows.items() if hasattr(row, "name")}


def inputs(project):
    return project.inputs(project.studies[0])


def with_study(project, **changes):
    return replace(project, studies=(project.studies[0].but(**changes),))


def with_row(project, name, /, **changes):
    """The project with some fields of the row of that name changed."""
    for owner in (project.plant, project.studies[0]):
        for table, rows in owner:
            if isinstance(rows, tuple) and any(getattr(row, "name", None) == name for row in rows):
                changed = {table: tuple(row.but(**changes) if row.name == name else row for row in rows)}
                if owner is project.plant:
                    return replace(project, plant=owner.but(**changed))
                return with_study(project, **changed)
    raise KeyError(name)


def without_line(project, source, target):
    ends = (ids(project)[source], ids(project)[target])
    lines = tuple(line for line in project.plant.lines if (line.source, line.target) != ends)
    return replace(project, plant=project.plant.but(lines=lines))


def plan(project, rows):
    """From (source, target, start, end, amount) by name."""
    known = ids(project)
    return CrudePlan(
        transfers=tuple(
            Transfer(source=known[source], target=known[target], start=start, end=end, amount=amount)
            for source, target, start, end, amount in rows
        )
    )


def judged(project, rows):
    return replay(inputs(project), plan(project, rows))


def pin(transfer, until=None):
    """A pin on a whole transfer, or on its part before a time."""
    end = min(transfer.end, until or transfer.end)
    amount = transfer.amount * (end - transfer.start) / (transfer.end - transfer.start)
    return CrudePin(
        resource=transfer.target,
        subject=transfer.source,
        start=transfer.start,
        end=end,
        amount=amount,
        runs_on=end < transfer.end,
    )


def frozen(project, schedule, time):
    pins = tuple(pin(each, time) for each in schedule.transfers if each.start < time)
    return with_study(project, pins=pins, frozen_until=time)


def random_farm(seed, scale=1.0):
    """One or two CDUs, with a random choice of the rules of a real site. It may have no schedule."""
    draw = Random(seed)

    def sometimes(value, otherwise=None):
        return value if draw.random() < 0.35 else otherwise

    site = ullage.ProjectBuilder()
    site.add_study(
        "crude",
        horizon=6,
        objective=draw.choice(["margin", "logistics", "net"]),
        max_unloading_rate=300 * scale,
        min_transfer_rate=sometimes(100 * scale, 0),
        max_transfer_rate=300 * scale,
        min_feed_rate=40 * scale,
        max_feed_rate=120 * scale,
        max_feeds=sometimes(5),
        min_feed_duration=sometimes(1, 0),
        min_transfer=sometimes(50 * scale, 0),
        settling_time=sometimes(0.5, 0),
        switch_cost=draw.randint(0, 30) * scale,
        unloading_cost=draw.randint(0, 9) * scale,
        waiting_cost=draw.randint(0, 9) * scale,
    )
    site.add("properties", name="density")
    site.add(
        "properties",
        name="sulphur",
        blending=sometimes("mass", "volume"),
        density="density",
        index=sometimes("power", "none"),
    )
    for name, sulphur in (("A", 0.5), ("B", 1.5), ("C", 3.0)):
        properties = {"sulphur": sulphur, "density": 0.8 + sulphur / 25}
        site.add("materials", name=name, margin=1 + sulphur + 2 * draw.random(), properties=properties)
    cdus = ["U1", *sometimes(["U2"], [])]
    for name in cdus:
        site.add(
            "continuous_units",
            name=name,
            max_tanks=sometimes(2, 1),
            max_quality=sometimes({"sulphur": 1.8}, {}),
        )
    charging = [f"C{n + 1}" for n in range(len(cdus) + 1)]
    for name in ("S1", "S2", *charging):
        feeds = name in charging
        site.add(
            "tanks",
            name=name,
            min_level=sometimes(30 * scale, 0),
            capacity=(300 if feeds else 500) * scale,
            content={draw.choice("AB" if feeds else "ABC"): draw.randrange(100, 300, 10) * scale},
            max_quality={"sulphur": draw.uniform(1.5, 2.5)} if feeds else {},
            min_demand=sometimes(150 * scale) if feeds else None,
            min_closing=sometimes(80 * scale),
            holding_cost=sometimes(draw.uniform(0, 0.01), 0),
        )
    site.add("supplies", name="Berth")
    site.add("supplies", name="Pipe", type="pipeline")
    lines = [
        ("Berth", "S1"),
        ("Berth", "S2"),
        ("Pipe", "S2"),
        *sometimes([("S1", "U1")], []),
        *sometimes([("S1", "S2")], []),
    ]
    lines += [(source, target) for source in ("S1", "S2") for target in charging if draw.random() < 0.8]
    lines += [(tank, cdu) for n, cdu in enumerate(cdus) for tank in charging[n : n + 2]]
    for source, target in lines:
        site.connect(source, target)
    site.add(
        "cargoes",
        name="V1",
        arrival=draw.randint(0, 2),
        content={draw.choice("ABC"): 300 * scale},
        max_pieces=sometimes(2, 1),
        laytime=1.5,
        demurrage=sometimes(20 * scale, 0),
    )
    if draw.random() < 0.5:
        site.add(
            "cargoes",
            name="V2",
            arrival=3,
            content={"A": 50 * scale, "C": 100 * scale},
            parcel_of=sometimes("V1"),
        )
    if draw.random() < 0.3:
        site.add("receipts", name="R1", start=3, end=4.5, content={"B": 90 * scale})
    return site.build()


def with_outages(project, seed):
    draw, plant = Random(seed), project.plant
    line, horizon = draw.choice(plant.lines), project.studies[0].horizon
    outages = []
    for where in (
        {"equipment": draw.choice(list(plant.equipment))},
        {"equipment": line.source, "to": line.target},
    ):
        start = draw.uniform(0.1, 0.7) * horizon
        outages.append(Outage(start=start, end=start + horizon / 8, **where))
    return with_study(project, outages=tuple(outages))


def until_a_plan(project, **settings):
    stop = threading.Event()

    def watch(result):
        if result.objective is not None:
            stop.set()

    return ullage.solve(project, threads=1, time_limit=900, stop=stop, watch=watch, **settings)


def tanks_and_a_cdu(*tanks, **study):
    site = ullage.ProjectBuilder()
    site.add_study("crude", min_feed_rate=50, max_feed_rate=100, **study)
    site.add("materials", name="A", margin=5)
    site.add("continuous_units", name="CDU")
    for name in tanks:
        site.add("tanks", name=name, content={"A": 900})
        site.connect(name, "CDU")
    return site.build()


def pinned_and_frozen(project, schedule, draw):
    """At times that are sometimes a hair from the end of a task."""
    study, tasks = project.studies[0], [each.placement for each in schedule.transfers]
    for _ in range(draw.randint(1, 5)):
        if draw.random() < 0.5:
            project = replanning.pin(project, study.id, draw.sample(tasks, draw.randint(1, 3)))
        else:
            near_an_end = draw.choice(tasks).end + draw.choice((-1e-7, 0, 1e-8))
            time = draw.choice((draw.uniform(0.1, study.horizon), near_an_end))
            project = replanning.freeze(project, study.id, tasks, time)
    return project


def with_odd_ways(project, draw):
    """Spare ways, forks and limits of every sort on the lines, and outages of some. Its plans may no longer hold."""

    def limits():
        return {
            "max_rate": draw.choice([None, None, 60, 130, 300, 700]),
            "min_rate": draw.choice([None, None, None, 20, 50]),
            "one_at_a_time": draw.random() < 0.25,
        }

    plant, study = project.plant, project.studies[0]
    lines, manifolds = list(plant.lines), list(plant.manifolds)
    for number in range(draw.randint(1, 3)):
        inlet, outlet = (Manifold(id=f"{end} {number}", name=f"{end} {number}") for end in ("In", "Out"))
        manifolds += [inlet, outlet]
        lines.append(Line(id=f"main {number}", source=inlet.id, target=outlet.id, **limits()))
        first = draw.choice(list(plant.routes))
        alike = [ends for ends in plant.routes if ends[1].split("-")[0] == first[1].split("-")[0]]
        served = draw.sample(alike, min(len(alike), draw.randint(1, 3)))
        for source in dict.fromkeys(source for source, _ in served):
            lines.append(Line(id=f"{source} in {number}", source=source, target=inlet.id, **limits()))
        for target in dict.fromkeys(target for _, target in served):
            lines.append(Line(id=f"{target} out {number}", source=outlet.id, target=target))
            if draw.random() < 0.3:
                lines.append(Line(id=f"{target} fork {number}", source=inlet.id, target=target, **limits()))
    lines = [line.but(**limits()) if draw.random() < 0.1 else line for line in lines]
    stops = [(line, draw.uniform(0, study.horizon)) for line in draw.sample(lines, 3)]
    outages = [Outage(equipment=n.source, to=n.target, start=time, end=time + 1) for n, time in stops]
    piped = replace(project, plant=plant.but(lines=lines, manifolds=manifolds))
    return with_study(piped, outages=(*study.outages, *outages))
