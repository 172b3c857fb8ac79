"""Small synthetic plants for the tests of the production study."""

import random
from itertools import pairwise, product

import ullage
from ullage.project import editing
from ullage.project.model import TableAddress
from ullage.solving.checks import find_problems
from ullage.solving.schedules.desk import Placement
from ullage.studies.production import KIND, desk
from ullage.studies.production.drawing import Drawing
from ullage.studies.production.replay import replay
from ullage.studies.production.replay.units import Units


def two_steps(**study):
    """Feed → Reactor → Buffer → Dryer → Sales. A reaction takes 2 hours and drying 1, for up to 10 t."""
    builder = ullage.ProjectBuilder(time="hour", amount="t", money="$")
    builder.add_study("production", **{"horizon": 8} | study)
    for name in ("Raw", "Wet", "Dry"):
        builder.add("materials", name=name)
    builder.add("supplies", name="Feed", material="Raw")
    builder.add("tanks", name="Buffer", material="Wet", capacity=15)
    builder.add("outlets", name="Sales", material="Dry", price=3)
    for unit, task, takes, gives, time in (
        ("Reactor", "React", "Raw", "Wet", 2),
        ("Dryer", "Drying", "Wet", "Dry", 1),
    ):
        builder.add("batch_units", name=unit)
        builder.add("tasks", name=task, takes={takes: 1}, gives={gives: 1})
        builder.add("unit_tasks", unit=unit, task=task, min_batch=2, max_batch=10, time=time)
    for ends in pairwise(("Feed", "Reactor", "Buffer", "Dryer", "Sales")):
        builder.connect(*ends)
    return builder


def with_a_still(builder, **mode):
    """A continuous unit beside the dryer, at up to 4 t an hour."""
    builder.add("continuous_units", name="Still")
    builder.add("modes", name="Distil", unit="Still", consumes={"Wet": 4}, produces={"Dry": 4}, **mode)
    builder.connect("Buffer", "Still")
    builder.connect("Still", "Sales")
    return builder


def id_of(project, name):
    return next(id for id in project.rows if project.name(id) == name)


def changed(project, name, /, **fields):
    return editing.set_fields(project, {id_of(project, name): fields})


def with_rows(project, table, *rows):
    return editing.add_rows(project, TableAddress(table, project.study().id), rows)


def inputs_of(project):
    return project.inputs(project.study())


def problems(project):
    return find_problems(KIND, inputs_of(project))


def tasks_of(project, rows):
    """Each row is a unit, a task, a start, an end and an amount."""
    return [Placement(id_of(project, unit), id_of(project, task), *figures) for unit, task, *figures in rows]


def judged(project, tasks):
    inputs = inputs_of(project)
    return replay(inputs, desk.plan_from(inputs, tasks))


def solved(project, method="auto", iterations=300, **options):
    options |= {"iterations": iterations} if method == "auto" else {}
    return ullage.solve(project, method=method, options=options, threads=1, time_limit=600)


def random_plant(seed, continuous=False, tiny=False, sized_times=False):
    """Two or three steps with whatever the study knows of. In a tiny one, sizes and rates are fixed."""
    draw = random.Random(seed)
    horizon = 4 if tiny else draw.choice([6, 8])
    objective = draw.choice(["profit", "profit", "profit", "cost", "makespan"])
    builder = ullage.ProjectBuilder(time="hour", amount="t", money="$")
    builder.add_study("production", horizon=horizon, objective=objective)
    builder.add("resources", name="Crew", limit=draw.choice([1, 2, 2, 3]))

    def sometimes(value, otherwise=None, chance=0.25):
        return value if draw.random() < chance else otherwise

    builder.add("materials", name="Raw", cost=sometimes(1, 0))
    builder.add("materials", name="Mid", closing_value=draw.choice([0, 0, 1, -1]))
    for name in ("P", "Q"):
        builder.add("materials", name=name, closing_value=draw.choice([0, 2, 5]))
    steps = {
        "First": [("Make", "Raw", {"Mid": 1})],
        "Second": [("To P", "Mid", {"P": 1}), ("To Q", "Mid", {"Q": 0.5, "P": 0.5})],
    }
    if not tiny and draw.random() < 0.6:
        steps["Third"] = [steps["First"][0], draw.choice(steps["Second"])]
    steady = {unit for unit in steps if continuous and draw.random() < 0.6} or (
        {"Second"} if continuous else set()
    )
    tasks = set()
    for unit, own in steps.items():
        if unit in steady:
            builder.add("continuous_units", name=unit, initial_mode=sometimes(f"{own[0][0]} on {unit}"))
        else:
            builder.add("batch_units", name=unit, setup=sometimes(1, 0, 0.15))
        names = []
        for task, takes, gives in own:
            size, crew = draw.choice([2, 4, 4, 6]), sometimes({"Crew": 1}, {}, 0.5)
            names.append(f"{task} on {unit}" if unit in steady else task)
            if unit in steady:
                terms = {
                    "min_run": sometimes(2, 0, 0.4),
                    "startup_cost": sometimes(2, 0),
                    "running_cost": sometimes(1, 0),
                }
                produces = {material: share * size for material, share in gives.items()}
                least = None if tiny else draw.choice([None, 0, size / 2])
                builder.add(
                    "modes",
                    name=names[-1],
                    unit=unit,
                    consumes={takes: size},
                    produces=produces,
                    resources=crew,
                    min_rate=least,
                    **terms,
                )
                continue
            if task not in tasks:
                tasks.add(task)
                early = sometimes({"Q": 1}, {}) if "Q" in gives else {}
                builder.add(
                    "tasks",
                    name=task,
                    takes={takes: 1},
                    gives=gives,
                    ready_after=early,
                    may_wait=sometimes(True, False, 0.15),
                )
            terms = {
                "batch_cost": sometimes(1, 0),
                "uses": crew,
                "uses_per_amount": sometimes({"Crew": 0.125}, {}, 0.1),
            }
            terms["time_per_amount"] = draw.choice([0, 0.1, 0.17]) if sized_times else 0
            least = size if tiny else draw.choice([0, size / 2, size])
            builder.add(
                "unit_tasks",
                unit=unit,
                task=task,
                min_batch=least,
                max_batch=size,
                time=draw.choice([1, 1, 2]),
                **terms,
            )
        for before, after in product(names, repeat=2):
            if draw.random() < 0.25:
                builder.add(
                    "changeovers",
                    unit=unit,
                    before=before,
                    after=after,
                    time=draw.choice([0, 1, 2]),
                    cost=draw.choice([0, 3]),
                )
        if unit not in steady and draw.random() < 0.2:
            builder.add(
                "unit_states",
                unit=unit,
                task=names[-1],
                **draw.choice([{"end": -1}, {"end": 0}, {"end": 1, "amount": 2}]),
            )
        if draw.random() < 0.15:
            builder.add("outages", equipment=unit, start=2, end=3)
    makers = [unit for unit, own in steps.items() if any(task == "Make" for task, _, _ in own)]
    users = [unit for unit, own in steps.items() if any(task != "Make" for task, _, _ in own)]
    lines = {}
    builder.add("supplies", name="Feed", material="Raw", max_amount=sometimes(10))
    if draw.random() < 0.2:
        builder.add("tanks", name="Day tank", material="Raw", capacity=6, content={"Raw": 4})
        lines["Feed", "Day tank"] = {"max_rate": sometimes(2) if continuous and not tiny else None}
    lines |= {("Day tank" if ("Feed", "Day tank") in lines else "Feed", unit): {} for unit in makers}
    tanks = [f"Buffer {number}" for number in range(draw.choice([0, 1, 1, 1, 2]))]
    for tank in tanks:
        stock = {"content": {"Mid": draw.choice([0, 0, 2])}, "holding_cost": sometimes(0.125, 0)}
        builder.add("tanks", name=tank, material="Mid", capacity=draw.choice([2, 4, 8]), **stock)
        lines |= {(unit, tank): {"cost": sometimes(0.25, 0, 0.1)} for unit in makers}
        lines |= {(tank, unit): {"max_rate": sometimes(3) if unit in steady else None} for unit in users}
        if draw.random() < 0.15:
            builder.add("outages", equipment=tank, start=1, end=3)
        elif draw.random() < 0.15:
            builder.add("deliveries", target=tank, time=2, amount=2)
    if not tanks or draw.random() < 0.15:
        lines |= {(maker, user): {} for maker in makers for user in users if maker != user}
    for name in ("P", "Q"):
        if draw.random() < 0.6:
            builder.add(
                "outlets",
                name=f"{name} store",
                material=name,
                price=draw.choice([0, 2, 5]),
                min_demand=sometimes(2),
            )
        else:
            builder.add(
                "tanks",
                name=f"{name} store",
                material=name,
                capacity=draw.choice([6, 30]),
                holding_cost=sometimes(0.25, 0),
                min_closing=sometimes(2),
            )
        lines |= {(unit, f"{name} store"): {} for unit in users}
        for _ in range(draw.choice([0, 1, 1, 2])):
            terms = {
                "price": draw.choice([3, 8]),
                "late_cost": sometimes(1),
                "shortage_cost": sometimes(2, 0),
            }
            firm = sometimes(True, False, 0.5 if objective == "makespan" else 0.1)
            builder.add(
                "shipments",
                material=name,
                time=draw.randint(2, horizon),
                amount=draw.choice([2, 3, 6]),
                firm=firm,
                **terms,
            )
    if draw.random() < 0.15:
        builder.add(
            "calendar",
            name="Break",
            resources=["Crew"],
            start=1,
            end=2,
            every=3,
            limit=draw.choice([None, 1]),
        )
    if draw.random() < 0.07:
        builder.add("equal_closing", materials=["P", "Q"])
    for ends, limits in lines.items():
        builder.connect(*ends, **limits)
    return builder.build()


def brute_force(project):
    """The best objective over all plans of full batches and full rates in whole hours, or None."""
    drawing, horizon = Drawing(inputs_of(project)), int(project.study().horizon)

    def timetables(unit, time):
        if time >= horizon:
            yield []
            return
        yield from timetables(unit, time + 1)
        for each in (each for each in drawing.runnable if each.unit == unit):
            done = time + (1 if each.continuous else int(each.time))
            for end in range(done, min(horizon if each.may_wait else done, horizon) + 1):
                for rest in timetables(unit, end):
                    yield [Placement(unit, each.task, time, end, each.most), *rest]

    def keeps_its_unit_s_rules(tasks):
        units = Units(drawing, desk.plan_from(drawing.inputs, tasks).batches)
        return not units.faults and not units.gaps

    choices = [list(filter(keeps_its_unit_s_rules, timetables(unit, 0))) for unit in drawing.units]
    verdicts = (judged(project, [task for own in each for task in own]) for each in product(*choices))
    best = max if project.study().objective == "profit" else min
    return best((each.objective for each in verdicts if not each.violations), default=None)
