"""Small synthetic terminals, each with its limits drawn closely round a schedule made by rote."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from random import Random
from typing import Any, NamedTuple

import ullage
from ullage.plant.tank import Tank
from ullage.project.replanning import cut_to
from ullage.solving.schedules.desk import Outage, pin_for
from ullage.solving.study import Inputs
from ullage.studies.crude.data import CrudePlan, CrudeStudy, Transfer
from ullage.studies.crude.replay import CrudeVerdict, replay
from ullage.studies.crude.replay.simulation import blended

_HEEL, _TRANSFER_RATE, _UNLOADING_RATE = 30.0, 250.0, 500.0
LAYOUTS = ("direct", "trunk", "turns", "two headers", "feed header")
"""How the lines run: each on its own; transfers through one line of limited rate, or one that takes one at a
time, or either of two such; or all feeds through one line that has a small spare."""


class Known(NamedTuple):
    project: ullage.Project
    plan: CrudePlan


class _Task(NamedTuple):
    source: str
    target: str
    start: float
    end: float
    amount: float


def known_terminal(seed: int, layout: str | None = None, pinned: bool = True) -> Known:
    """With a random choice of site rules, outages and pins. The plan keeps them all."""
    draw = Random(seed)
    rote = _Rote(draw, layout or draw.choice((*LAYOUTS, "direct", "direct")))
    loose = rote.project()
    rows = loose.plant.rows | loose.studies[0].rows
    ids = {getattr(row, "name", id): id for id, row in rows.items()}
    plan = CrudePlan(
        transfers=tuple(
            Transfer(**task._replace(source=ids[task.source], target=ids[task.target])._asdict())
            for task in sorted(rote.tasks, key=lambda task: task.start)
        )
    )
    outages = [Outage(equipment=ids[name], start=start, end=end) for name, start, end in rote.outages]
    project = _tightened(_with_study(loose, outages=outages), plan, draw)
    project = _with_pins(project, plan, draw) if pinned else project
    if violations := _judged(project, plan).violations:
        raise ValueError(f"The terminal of seed {seed} breaks its own schedule: {violations[0].message}")
    return Known(project, plan)


class _Rote:
    """In each period every CDU drains one of its two tanks, while the other is refilled."""

    def __init__(self, draw: Random, layout: str) -> None:
        self._draw, self._layout = draw, layout
        self._cdus = [f"U{n}" for n in range(draw.choice((1, 2, 2)))]
        self._storage = [f"S{n}" for n in range(draw.randint(3, 4))]
        self._settling, self._joint = self._sometimes(0.25, 0.0), self._sometimes(2, 1)
        self._times = [0.0]
        for _ in range(draw.randint(3, 5)):
            self._times.append(self._times[-1] + draw.randrange(6, 11) / 4)
        self.tasks: list[_Task] = []
        self.outages: list[tuple[str, float, float]] = []
        self._deliveries: list[tuple[str, dict[str, Any]]] = []
        self._feeds()
        for period in range(len(self._times) - 1):
            self._refill(period, self._deliver(period))
        self._rest_a_tank()

    def _sometimes(self, value: Any, otherwise: Any = None) -> Any:
        return value if self._draw.random() < 0.4 else otherwise

    def _feeds(self) -> None:
        draw = self._draw
        for number, cdu in enumerate(self._cdus):
            stopped = draw.randrange(3 * len(self._times))
            for period, (start, end) in enumerate(pairwise(self._times)):
                if period == stopped:
                    self.outages.append((cdu, end - 0.5, end))
                    end -= 0.5
                amount = round(draw.uniform(85, 115) * (end - start))
                self.tasks.append(_Task(f"C{2 * number + period % 2}", cdu, start, end, amount))

    def _deliver(self, period: int) -> str | None:
        """The tank that takes a cargo or a pipeline batch in this period, if any does."""
        draw, (start, end) = self._draw, self._times[period : period + 2]
        if period and draw.random() < 0.4:
            return None
        tank, other = draw.sample(self._storage, 2)
        name, begins = f"V{period}", start + draw.choice((0, 0.25))
        row: dict[str, Any] = {"name": name, "tanks": [tank, other]}
        if period and draw.random() < 0.25:
            amount = float(draw.randrange(100, 250, 10))
            self._deliveries.append(("receipts", row | {"start": begins, "end": end - 0.25}))
            self.tasks.append(_Task(name, tank, begins, end - 0.25, amount))
        else:
            amount = float(draw.randrange(250, 501, 50))
            arrival = max(0.0, begins - draw.choice((0, 0.25, 0.5)))
            terms = {"arrival": arrival, "laytime": 1, "demurrage": 20, "max_pieces": self._sometimes(2, 1)}
            self._deliveries.append(("cargoes", row | terms))
            self.tasks.append(_Task(name, tank, begins, begins + amount / _UNLOADING_RATE, amount))
        self._deliveries[-1][1]["content"] = {draw.choice("ABCD"): amount}
        return tank

    def _refill(self, period: int, receiving: str | None) -> None:
        """With all that each resting tank will feed next, or as much of it as there is time for."""
        draw, (start, end) = self._draw, self._times[period : period + 2]
        due = [task for task in self.tasks if task.target in self._cdus and task.start == end]
        for turn, feed in enumerate(due):
            length = (end - start) / (len(due) if self._layout == "turns" else 1)
            begins = start + turn * length if self._layout == "turns" else start
            sources = draw.sample([tank for tank in self._storage if tank != receiving], draw.randint(1, 2))
            share = draw.uniform(0.35, 0.65)
            for source, part in zip(sources, (share, 1 - share) if sources[1:] else (1.0,), strict=True):
                amount = int(part * min(feed.amount, _TRANSFER_RATE * length))
                self.tasks.append(_Task(source, feed.source, begins, begins + part * length, amount))
                begins += part * length

    def _rest_a_tank(self) -> None:
        for _ in range(self._draw.randint(0, 6)):
            name, start = self._draw.choice([*self._storage, "Berth"]), self._draw.uniform(0, self._times[-1])
            busy = (t for t in self.tasks if name in t[:2] or (name == "Berth" and t.source.startswith("V")))
            if all(task.end <= start or task.start >= start + 1 for task in busy):
                self.outages.append((name, start, start + 1))

    def project(self) -> ullage.Project:
        draw, site = self._draw, ullage.ProjectBuilder()
        feeds = sum(task.target in self._cdus for task in self.tasks)
        smallest = min(task.amount for task in self.tasks)
        site.add_study(
            "crude",
            horizon=self._times[-1],
            objective=draw.choice(("margin", "margin", "net", "logistics")),
            max_unloading_rate=_UNLOADING_RATE,
            max_transfer_rate=_TRANSFER_RATE,
            min_feed_rate=80,
            max_feed_rate=120,
            max_feeds=self._sometimes(feeds + draw.randint(0, 2)),
            min_feed_duration=self._sometimes(1, 0),
            min_transfer=self._sometimes(min(40, smallest), 0),
            settling_time=self._settling,
            switch_cost=15,
            unloading_cost=8,
            waiting_cost=5,
        )
        site.add("properties", name="Density")
        site.add("properties", name="Sulphur", blending=self._sometimes("mass", "volume"), density="Density")
        site.add("properties", name="Viscosity", index="viscosity")
        for name in "ABCD":
            sulphur = round(draw.uniform(0.3, 3.2), 2)
            values = {"Sulphur": sulphur, "Density": 0.82 + 0.03 * sulphur, "Viscosity": 4 * 2.7**sulphur}
            site.add(
                "materials", name=name, margin=round(2.5 + sulphur + draw.random(), 2), properties=values
            )
        site.add("supplies", name="Berth")
        site.add("supplies", name="Pipe", type="pipeline")
        for name in (*self._storage, *(f"C{n}" for n in range(2 * len(self._cdus)))):
            crudes, stock = draw.sample("ABCD", 1 + name.startswith("C")), self._opening(name)
            content = dict.fromkeys(crudes, stock / len(crudes))
            site.add("tanks", name=name, min_level=_HEEL, capacity=1e4, content=content, holding_cost=0.005)
        for name in self._cdus:
            most = 120 if self._layout == "feed header" else None
            site.add("continuous_units", name=name, max_tanks=self._joint, max_rate=most)
        self._connect(site)
        for table, row in self._deliveries:
            site.add(table, **row)
        return site.build()

    def _opening(self, tank: str) -> float:
        level = lowest = 0.0
        for task in sorted(self.tasks, key=lambda task: task.end):
            level += task.amount * ((task.target == tank) - (task.source == tank))
            lowest = min(lowest, level)
        return _HEEL - lowest + self._draw.randrange(0, 200 if tank in self._storage else 40, 10)

    def _connect(self, site: ullage.ProjectBuilder) -> None:
        draw, layout, charging = self._draw, self._layout, [f"C{n}" for n in range(2 * len(self._cdus))]
        transfers = [task for task in self.tasks if task.source in self._storage]
        feeds = [task for task in self.tasks if task.target in self._cdus]

        def header(name: str, sources: Iterable[str], targets: Iterable[str], **limits: Any) -> None:
            for end in ("in", "out"):
                site.add("manifolds", name=f"{name} {end}")
            site.connect(f"{name} in", f"{name} out", **limits)
            for source in sources:
                site.connect(source, f"{name} in")
            for target in targets:
                site.connect(f"{name} out", target)

        for supply in ("Berth", "Pipe"):
            for tank in self._storage:
                site.connect(supply, tank)
        if layout == "trunk":
            header("Trunk", self._storage, charging, max_rate=_peak(transfers) * draw.uniform(1, 1.2))
        elif layout in ("turns", "two headers"):
            for name in ("North", "South")[: 1 + (layout == "two headers")]:
                header(name, self._storage, charging, one_at_a_time=True)
        else:
            used = {task[:2] for task in transfers}
            for ends in ((source, target) for source in self._storage for target in charging):
                if ends in used or draw.random() < 0.3:
                    site.connect(*ends)
        if layout == "feed header":
            most = _peak(feeds) * draw.uniform(1, 1.05)
            header("Feed", charging, self._cdus, max_rate=0.8 * most)
            header("Spare", charging, self._cdus, max_rate=0.2 * most)
        else:
            for number, tank in enumerate(charging):
                site.connect(tank, self._cdus[number // 2])


def _peak(tasks: Sequence[_Task]) -> float:
    return max(
        sum(task.amount / (task.end - task.start) for task in tasks if task.start <= time < task.end)
        for time in (each.start + 1e-6 for each in tasks)
    )


def _with_study(project: ullage.Project, **changes: Any) -> ullage.Project:
    return replace(project, studies=(project.studies[0].but(**changes),))


def _judged(project: ullage.Project, plan: CrudePlan) -> CrudeVerdict:
    study = project.studies[0]
    assert isinstance(study, CrudeStudy)
    return replay(Inputs(project.measures, project.plant, study), plan)


def _tightened(project: ullage.Project, plan: CrudePlan, draw: Random) -> ullage.Project:
    """Capacities, demands, closing stocks and specifications that leave the plan only a little room."""
    plant, simulation = project.plant, _judged(project, plan).simulation
    cdus, (_, sulphur, viscosity) = {unit.id for unit in plant.continuous_units}, plant.properties
    feeds = defaultdict(list)
    for transfer, carried in zip(plan.transfers, simulation.carried, strict=True):
        if transfer.target in cdus:
            feeds[transfer.source].append(carried)

    def tight(tank: Tank) -> Tank:
        levels = [sum(content.values()) for _, content in simulation.stocks[tank.id]]
        closing = int(0.9 * levels[-1]) if draw.random() < 0.2 else None
        tank = tank.but(capacity=int(max(levels) * draw.uniform(1.02, 1.3)) + 1, min_closing=closing)
        if tank.id not in feeds:
            return tank
        fed = sum(sum(carried.values()) for carried in feeds[tank.id])
        sulphurs, viscosities = (
            [blended(quality, carried, plant.materials) or 0.0 for carried in feeds[tank.id]]
            for quality in (sulphur, viscosity)
        )
        return tank.but(
            min_demand=int(0.85 * fed),
            max_demand=int(1.15 * fed),
            min_quality={sulphur.id: min(sulphurs) - draw.uniform(0.02, 0.15)},
            max_quality={
                sulphur.id: max(sulphurs) + draw.uniform(0.02, 0.15),
                viscosity.id: 1.1 * max(viscosities),
            },
        )

    return replace(project, plant=plant.but(tanks=[tight(tank) for tank in plant.tanks]))


def _with_pins(project: ullage.Project, plan: CrudePlan, draw: Random) -> ullage.Project:
    """Some whole tasks, some without their amounts, some that may run on, and perhaps a frozen time."""
    study = project.studies[0]
    assert isinstance(study, CrudeStudy)
    frozen = draw.uniform(0, study.horizon) if draw.random() < 0.25 else 0.0
    share, pins = draw.choice((0.05, 0.15, 0.3, 0.6)), []
    for task in (transfer.placement for transfer in plan.transfers):
        until = min(frozen, task.end) if task.start < frozen else task.end
        if task.start >= frozen and draw.random() < 0.15:
            until = draw.uniform(0.3, 1) * (task.end - task.start) + task.start
        pin = pin_for(study, cut_to(task, task.start, until)).but(runs_on=until < task.end)
        if task.start < frozen:
            pins.append(pin)
        elif draw.random() < share:
            pins.append(pin.but(amount=None) if draw.random() < 0.15 else pin)
    pins = pins or [pin_for(study, draw.choice(plan.transfers).placement)]
    return _with_study(project, pins=pins, frozen_until=frozen or None)
