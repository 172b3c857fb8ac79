"""Small synthetic batch plants, and every design of one found by brute force."""

from dataclasses import replace
from itertools import combinations, permutations, product
from random import Random

import ullage
from converters.allocation import convert
from ullage.studies.allocation.data import Assignment, PlantDesign, UnitRule
from ullage.studies.allocation.replay import replay_design


def unit(name, kind="reactor", volume=4, floor=0, **more):
    plain = {"lining": "steel", "temperature": [-20, 200], "pressure": [0, 6]}
    return {"name": name, "class": kind, "volume": volume, "floor": floor} | plain | more


def task(name, operation="react", volume=2, minutes=100, **more):
    return {"name": name, "operation": operation, "volume": volume, "minutes": minutes} | more


def plant(units, recipe, lines=None, **settings) -> ullage.Project:
    """Every unit reaches every other unless lines are given."""
    case = {
        "classes": {"reactor": ["react", "hold"], "vessel": ["hold"], "centrifuge": ["spin"]},
        "units": units,
        "recipe": recipe,
        "connections": list(permutations([each["name"] for each in units], 2)) if lines is None else lines,
        "product_per_batch": 100,
        "transfer_minutes": 10,
        "max_parallel": 2,
        "max_series": 2,
    }
    return convert(case | settings)


def ids(project):
    return {row.name: id for id, row in project.rows.items() if hasattr(row, "name")}


def with_study(project, **fields):
    return replace(project, studies=(project.studies[0].but(**fields),))


def with_rules(project, *rules):
    """Each rule is (force or forbid, unit, task or None), by name."""
    id = ids(project)
    rows = [UnitRule(rule=rule, unit=id[name], task=id.get(where)) for rule, name, where in rules]
    return with_study(project, unit_rules=rows)


def design(project, *groups):
    """Each group is a layout followed by the names of its units."""
    id = ids(project)
    return PlantDesign(
        blocks=[Assignment(layout=layout, units=[id[name] for name in names]) for layout, *names in groups]
    )


def random_plant(seed):
    random = Random(seed)
    size = random.choice([1, 0.001, 1000])
    units = [
        unit(
            f"U{number}",
            random.choice(["reactor", "reactor", "vessel"]),
            size * random.choice([0.4, 1.2, 2.4, 4, 6.3]),
            random.randrange(-1, 3),
            temperature=[0, random.choice([100, 200, 200])],
        )
        for number in range(random.randint(4, 6))
    ]
    recipe = [
        task(
            f"T{number}",
            random.choice(["react", "hold", "hold"]),
            size * random.choice([0.2, 0.6, 1.2, 3]),
            random.choice([10, 30, 60, 240]),
            scaling=random.choice(["constant", "linear", "drops"][: 3 if number else 2]),
            temperature=random.choice([20, 20, 20, 150]),
            no_transfer_after=random.random() < 0.4,
            no_parallel=random.random() < 0.2,
            no_series=random.random() < 0.4,
        )
        for number in range(random.randint(2, 3))
    ]
    density = random.choice([0.3, 0.6, 1.0])
    lines = [(a["name"], b["name"]) for a, b in permutations(units, 2) if random.random() < density]
    limits = {"max_parallel": random.randint(1, 3), "max_series": random.randint(1, 3)}
    project = plant(units, recipe, lines, transfer_minutes=random.choice([0, 10]), **limits)
    rules = [
        (random.choice(["force", "forbid"]), random.choice(units)["name"], random.choice([None, "T0", "T1"]))
        for _ in range(random.choice([0, 0, 1, 2]))
    ]
    return with_rules(project, *rules)


def score(verdict):
    """Sorts the best design first."""
    return -float(f"{verdict.objective:.8e}"), verdict.units, verdict.floors


def every_score(project):
    """The scores of all designs that the replay accepts, best first."""
    inputs = project.inputs(project.studies[0])
    study, units = inputs.study, [each.id for each in inputs.plant.batch_units]
    groups = [("single", (each,)) for each in units]
    groups += [
        ("parallel", some) for n in range(2, study.max_parallel + 1) for some in combinations(units, n)
    ]
    groups += [("series", some) for n in range(2, study.max_series + 1) for some in permutations(units, n)]
    assignments = [Assignment(layout=layout, units=some) for layout, some in groups]
    partial = [()]
    for _ in range(1 + sum(not each.no_transfer_after for each in study.recipe[:-1])):
        partial = [
            (*blocks, group)
            for blocks, group in product(partial, assignments)
            if not any(each in earlier.units for earlier in blocks for each in group.units)
        ]
    verdicts = (replay_design(inputs, PlantDesign(blocks=blocks)) for blocks in partial)
    return sorted(score(verdict) for verdict in verdicts if not verdict.violations)
