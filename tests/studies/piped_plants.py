"""Tiny synthetic plants with spare lines, shared headers, limits, outages and pins, degenerate ones among them."""

from collections import defaultdict
from dataclasses import replace
from itertools import product
from random import Random

import allocation_cases
import batch_cases
import cascade_cases
import heat_cases
import modes_cases
from converters import cascade, modes
from ullage.plant.line import Line
from ullage.plant.manifold import Manifold
from ullage.project.editing import place_new_equipment
from ullage.solving.parts import Parts
from ullage.solving.schedules.desk import Outage, Placement, pin_for
from ullage.solving.schedules.periods import ModeRun, runs_in
from ullage.studies import study_kind
from ullage.studies.cascade.data import CascadePlan
from ullage.studies.cascade.replay import replay


def with_study(project, **fields):
    return replace(project, studies=(project.studies[0].but(**fields),))


def with_plant(project, **tables):
    return place_new_equipment(replace(project, plant=project.plant.but(**tables)))


def inputs_of(project):
    return project.inputs(project.studies[0])


def repiped(project, draw, bundle_of, limits):
    """The lines of each bundle stay, or give way to one or two headers that they share, or both."""
    bundles, lines, manifolds = defaultdict(list), [], []
    for source, target in project.plant.routes:
        bundles[bundle_of(source, target)].append((source, target))

    def add(source, target, **fields):
        lines.append(Line(id=f"line {len(lines)}", source=source, target=target, **fields))

    for pairs in bundles.values():
        direct, headers = draw.choice([(1, 0), (0, 1), (0, 1), (1, 1), (0, 2), (0, 2)])
        for pair in pairs if direct else ():
            add(*pair, **limits(draw) if draw.random() < 0.5 else {})
        for _ in range(headers):
            inlet, outlet = (f"Header {len(manifolds) + each}" for each in (1, 2))
            manifolds += [Manifold(id=name, name=name) for name in (inlet, outlet)]
            add(inlet, outlet, **limits(draw))
            for source in dict.fromkeys(source for source, _ in pairs):
                add(source, inlet, **limits(draw) if draw.random() < 0.1 else {})
            for target in dict.fromkeys(target for _, target in pairs):
                add(outlet, target)
    return with_plant(project, lines=lines, manifolds=manifolds)


def with_line_outages(project, draw, until, longest=2):
    ends = [(line.source, line.target) for line in project.plant.lines]
    ends += [(each.id, None) for each in project.plant.manifolds]
    outages = []
    for equipment, to in draw.choices(ends, k=draw.choice([0, 1, 3])) if ends else ():
        start = draw.randrange(until) + draw.choice([0, 0, 0.5])
        outages.append(Outage(equipment=equipment, to=to, start=start, end=start + draw.randint(1, longest)))
    return with_study(project, outages=outages)


def _line_limits(least, most):
    def limits(draw):
        return {
            "max_rate": draw.choice([None, draw.randint(least, most), draw.randint(least, most)]),
            "min_rate": draw.choice([None] * 7 + [draw.randint(1, least)]),
            "one_at_a_time": draw.random() < 0.15,
            "cost": draw.choice([0, 0, 0.1, 0.5, -0.05]),
        }

    return limits


def _with_unit_rates_and_closing_stocks(project, draw, rates, share):
    units = [
        unit.but(**{draw.choice(["min_rate", "max_rate"]): draw.randint(*rates)})
        if draw.random() < 0.15
        else unit
        for unit in project.plant.continuous_units
    ]

    def closing(tank):
        low, high = sorted(draw.randint(10 * (tank.capacity > 50), int(min(tank.capacity, 60))) for _ in "ab")
        return tank.but(
            **draw.choice(
                [{"min_closing": low}, {"max_closing": high}, {"min_closing": low, "max_closing": high}]
            )
        )

    tanks = [closing(tank) if draw.random() < share else tank for tank in project.plant.tanks]
    return with_plant(project, continuous_units=units, tanks=tanks)


def _with_pins(project, draw, periods):
    """Now and then a pin, or two, which may overlap."""
    study, starts = project.studies[0], [draw.randrange(periods) for _ in range(draw.choice([0, 0, 0, 1, 2]))]
    chosen = draw.choices(project.plant.modes, k=len(starts))
    tasks = [
        Placement(mode.unit, mode.id, start, start + 1) for mode, start in zip(chosen, starts, strict=True)
    ]
    return with_study(project, pins=[pin_for(study, task) for task in tasks])


def _with_a_twin_tank(project, draw):
    plant = project.plant
    tank = draw.choice(plant.tanks)
    twin = tank.but(id="Twin", name="Twin", content={}, min_level=0, capacity=60)
    lines = [
        line.but(id=f"twin of {line.id}", **{end: twin.id})
        for line in plant.lines
        for end in ("source", "target")
        if getattr(line, end) == tank.id
    ]
    return with_plant(project, tanks=(*plant.tanks, twin), lines=(*plant.lines, *lines))


def modes_plant(seed, size=None):
    draw = Random(seed)
    periods, sizes = size or draw.choice(
        [(3, (3, 2)), (2, (3, 3)), (2, (2, 2, 3)), (1, (3, 3, 3)), (1, (1,)), (3, (3,))]
    )
    case = modes_cases.random_case(3 * seed + 1, periods, sizes)
    for tank in case["products"] if draw.random() < 0.3 else ():
        tank["demand"] = {}
    for unit in case["units"]:
        for mode in unit["modes"][1:]:
            mode["running_cost"] = draw.randint(-30, 4)
        if len(unit["modes"]) > 1 and draw.random() < 0.15:
            del unit["modes"][0]
            unit |= {"initial_mode": None, "changeover_costs": {}}
    project = modes.convert(case)
    if draw.random() < 0.2:
        project = _with_a_twin_tank(project, draw)
    units = {unit.id for unit in project.plant.continuous_units}
    project = repiped(project, draw, lambda source, _: source in units, _line_limits(14, 50))
    project = _with_unit_rates_and_closing_stocks(project, draw, (8, 28), 0.15)
    return _with_pins(with_line_outages(project, draw, periods), draw, periods)


def cascade_plant(seed, size=None):
    draw = Random(seed)
    size = size or draw.choice([(1, 3, 5), (2, 2, 4), (1, 2, 8), (3, 2, 3), (2, 1, 3), (1, 1, 1), (2, 3, 2)])
    case = cascade_cases.random_case(seed, size)
    for stream in case["streams"] if draw.random() < 0.1 else ():
        stream |= {"liftings": {}, "arrival_rate": 0}
    project = cascade.convert(case)
    tanks = {tank.id for tank in project.plant.tanks}

    def bundle_of(source, target):
        return (target, "in") if source in tanks else (source, "out")

    if draw.random() < 0.7:
        project = repiped(project, draw, bundle_of, _line_limits(3, 12))
    project = _with_unit_rates_and_closing_stocks(project, draw, (3, 5), draw.choice([0, 0.15, 0.3]))
    return _with_pins(with_line_outages(project, draw, size[2]), draw, size[2])


def batch_plant(seed):
    draw = Random(seed)
    project = batch_cases.plant(
        **batch_cases.random_case(seed, *draw.choice([(), (), (), (1, 1), (1, 3), (4, 2)]))
    )
    project = repiped(project, draw, lambda source, _: project.rows[source].name[1], lambda _: {})
    return with_line_outages(project, draw, 12, longest=6)


def allocation_plant(seed):
    return repiped(allocation_cases.random_plant(seed), Random(seed), lambda source, _: source, lambda _: {})


def heat_plant(seed):
    return heat_cases.project_of(*heat_cases.random_table(seed))


PLANTS = {
    "modes": modes_plant,
    "cascade": cascade_plant,
    "batch": batch_plant,
    "allocation": allocation_plant,
    "heat": heat_plant,
}


def _is_idle(inputs, unit, own, period):
    """Whether the replay lets a blocked-out unit that runs in every other period stand idle in this one."""
    if inputs.study.kind != "cascade":
        return False
    others = (each for each in range(inputs.study.periods) if each != period)
    plan = CascadePlan(runs=[ModeRun(unit=unit.id, mode=own[0], start=each, end=each + 1) for each in others])
    return not any(f"{unit.name} runs no stream" in each.message for each in replay(inputs, plan).violations)


def every_verdict(project):
    """Each plan of a modes or cascade study that breaks no hard rule, with what the replay says of it."""
    inputs = inputs_of(project)
    kind, rows = study_kind(inputs.study.kind), []
    for unit in inputs.plant.continuous_units:
        own = [mode.id for mode in inputs.plant.modes if mode.unit == unit.id]
        choices = [
            [None] if _is_idle(inputs, unit, own, period) else own for period in range(inputs.study.periods)
        ]
        rows.append(
            [
                [
                    ModeRun(unit=unit.id, mode=mode, start=start, end=end)
                    for mode, start, end in runs_in(row)
                    if mode
                ]
                for row in product(*choices)
            ]
        )
    for runs in product(*rows):
        plan = kind.plan(runs=tuple(run for own in runs for run in own))
        verdict = Parts(kind).replay.replay(inputs, plan)
        if all(each.soft for each in verdict.violations):
            yield plan, verdict
