"""Random plants with spare lines, shared pipes and headers, down to one supply, one product and nothing to do."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, product
from random import Random

import networkx as nx
from ortools.math_opt.python import mathopt

import ullage
from planning_cases import add_supply
from ullage.studies.planning.drawing.streams import Port
from ullage.studies.planning.replay import mixing


def piped_plant(seed, qualities=True, amount=1.0, money=1.0):
    """Material runs from layer to layer. The two factors change the units."""
    draw, builder = Random(seed), ullage.ProjectBuilder()
    periods = draw.choice((1, 1, 2, 3))
    distils, by_assay = draw.random() < 0.3, draw.random() < 0.4 and qualities
    builder.add_study(
        "planning",
        periods=periods,
        period_length=draw.choice((1, 2)),
        yields_from="assays" if by_assay else "table",
    )
    builder.add("properties", name="S")

    def perhaps(chance, low, high, unit=amount):
        return draw.randint(low, high) * unit if draw.random() < chance else None

    def some(noun, *counts):
        return [f"{noun} {number}" for number in range(draw.choice(counts))]

    def specification(chance):
        side = draw.choice(("min_quality", "max_quality", "max_quality"))
        return {side: {"S": draw.uniform(1, 3)}} if qualities and draw.random() < chance else {}

    supplies, pools = some("Supply", 1, 2, 3, 3), some("Pool", 0, 1, 1, 2)
    tanks, products = some("Tank", 0, 0, 1), some("Product", 1, 2, 2, 3)
    for name in supplies:
        most, least = perhaps(0.9, 20, 80), perhaps(0.1, 1, 10)
        add_supply(builder, name, draw.randint(3, 9) * money, most, least, S=draw.uniform(0, 4))
    for name in pools:
        builder.add("pools", name=name, max_rate=perhaps(0.3, 10, 50), **specification(0.2))
    for name in tanks:
        builder.add(
            "tanks",
            name=name,
            capacity=40 * amount,
            content={supplies[0]: draw.choice((0, 10, 30)) * amount},
            min_level=perhaps(0.2, 1, 5) or 0,
            min_closing=perhaps(0.4, 0, 15),
            max_closing=perhaps(0.3, 15, 30),
            holding_cost=draw.choice((0, 0.2)) * money,
        )
    for name in products:
        demand = {"min_demand": perhaps(0.15, 1, 15), "max_demand": perhaps(0.8, 20, 70)}
        builder.add("outlets", name=name, price=draw.randint(4, 15) * money, **demand, **specification(0.8))
        if draw.random() < 0.4:
            builder.add("terms", equipment=name, period=periods, price=draw.randint(4, 20) * money)

    drawn = set()

    def connect(source, target):
        if (source, target) in drawn:
            return
        drawn.add((source, target))
        builder.connect(
            source,
            target,
            cost=draw.choice((0, 0, 0, 0.5, 1, 3)) * money,
            max_rate=perhaps(0.4, 3, 30),
            min_amount=perhaps(0.03, 1, 3),
            max_share=perhaps(0.1, 2, 9, unit=0.1),
        )

    def join(sources, targets, density):
        for source, target in product(sources, targets):
            if draw.random() < density:
                connect(source, target)
        headers = some(f"Header after {sources[-1]}", 0, 1, 1, 2)
        for header in headers:
            builder.add("manifolds", name=header)
            for source in draw.sample(sources, draw.randint(1, len(sources))):
                connect(source, header)
            for target in draw.sample(targets, draw.randint(1, len(targets))):
                connect(header, target)
        for one, other in product(headers, headers):
            if one != other and draw.random() < 0.4:
                connect(one, other)

    cut_pools = _add_cdu(builder, draw, supplies, by_assay, amount) if distils else []
    if distils:
        join(supplies, ["CDU"], 1.0)
        for pool in cut_pools:
            connect(pool, draw.choice(products))
        builder.add("manifolds", name="Rundown")
        for source, target in (("CDU", "Rundown"), ("Rundown", cut_pools[0]), *product(["CDU"], cut_pools)):
            connect(source, target)
    layers = [layer for layer in (supplies + cut_pools, pools, tanks) if layer]
    for before, after in pairwise(layers):
        join(before, after, 0.7)
    join([name for layer in layers for name in layer], products, 0.6)
    if not any(target in products for _, target in drawn):
        connect(supplies[0], products[0])
    return builder.build()


def _add_cdu(builder, draw, crudes, by_assay, amount):
    builder.add("continuous_units", name="CDU", max_rate=draw.randint(20, 60) * amount)
    builder.add("blends", name="Run", min_cut_points={"light": 100}, max_cut_points={"light": 200})
    for cut in ("light", "heavy"):
        builder.add("cuts", name=cut)
        builder.add("pools", name=f"{cut} pool", cuts=[cut])
    for crude in crudes:
        light = draw.uniform(0.2, 0.6)
        if by_assay:
            for number, (end, share) in enumerate(((100, light), (200, 0.3), (500, 0.7 - light))):
                sulphur = {"S": number + draw.uniform(0, 2)}
                builder.add("assays", crude=crude, end=end, share=share, qualities=sulphur)
            continue
        for cut, share, sulphur in (("light", light, 0), ("heavy", 1 - light, 2)):
            qualities = {"S": sulphur + draw.uniform(0, 2)}
            builder.add("yields", crude=crude, blend="Run", cut=cut, share=share, qualities=qualities)
    return ["light pool", "heavy pool"]


def closed_round(project, result, draw):
    """New prices, and limits drawn in until many of them touch the result's plan, which still keeps them."""
    plant, verdict, periods = project.plant, result.verdict, range(project.studies[0].periods)
    carried = defaultdict(float)
    for (way, period), amount in verdict.ways.items():
        for id in way.line_ids:
            carried[id, period] += amount

    def closed_line(line):
        loads = [carried[line.id, period] for period in periods]
        most = max(loads) / project.studies[0].period_length * (1 + 1e-7)
        return line.but(**draw.choice(({}, {}, {"min_amount": min(loads) * (1 - 1e-7)}, {"max_rate": most})))

    def closed_product(outlet):
        mixes = [verdict.stages[period].mixes.get(Port(outlet.id), {}) for period in periods]
        changes = {"price": outlet.price * draw.uniform(0.3, 1.5)}
        changes["min_demand"] = min(sum(mix.values()) for mix in mixes) * draw.choice((0, 0.9, 1 - 1e-7))
        values = [mixing.quality(mix, plant.properties[0]) for mix in mixes if mix]
        if values and None not in values:
            room, sulphur = draw.choice((1e-6, 0.01, 0.1)), plant.properties[0].id
            changes["min_quality"] = {sulphur: min(values) - room}
            changes["max_quality"] = {sulphur: max(values) + room}
        return outlet.but(**changes)

    lines, outlets = map(closed_line, plant.lines), map(closed_product, plant.outlets)
    return replace(project, plant=plant.but(lines=list(lines), outlets=list(outlets)))


def plain_optimum(project):
    """For a plant with no specifications, by a linear program of paths that shares nothing with the study.

    Returns the profit, "infeasible" or "unbounded".
    """
    plant, study, model = project.plant, project.studies[0], mathopt.Model()
    lines = {(line.source, line.target): line for line in plant.lines}
    graph, headers = nx.DiGraph(list(lines)), {each.id for each in plant.manifolds}
    joined = {id for each in plant.outlets if each.id in graph for id in _joined(graph, headers, each.id)}
    paths = [
        path
        for ends in product(sorted(joined), repeat=2)
        if ends[0] != ends[1]
        for path in nx.all_simple_paths(graph.subgraph({*headers, *ends}), *ends)
    ]
    costs = {each.id: each.cost for each in plant.materials}
    stocks, profit = {tank.id: tank.opening_level for tank in plant.tanks}, 0

    def keep(amount, low, high, per=1):
        high = float("inf") if high is None else high * per
        model.add_linear_constraint(lb=low or 0, ub=high, expr=amount)

    for period in range(1, study.periods + 1):
        sent, got, carried = (defaultdict(mathopt.LinearExpression) for _ in range(3))
        brought = defaultdict(lambda: defaultdict(mathopt.LinearExpression))
        for path in paths:
            flow = model.add_variable(lb=0)
            sent[path[0]] += flow
            got[path[-1]] += flow
            carried[path[0], "to", path[-1]] += flow
            for step in pairwise(path):
                brought[lines[step]][path[-1]] += flow
        for line, targets in brought.items():
            profit -= line.cost * sum(targets.values())
            keep(sum(targets.values()), line.min_amount, line.max_rate, study.period_length)
            for target, amount in targets.items() if line.max_share is not None else ():
                keep(line.max_share * got[target] - amount, 0, None)
        for supply in (each for each in plant.supplies if each.id in joined):
            profit -= costs[supply.material] * sent[supply.id]
            keep(sent[supply.id], supply.min_amount, supply.max_amount)
        for cdu in plant.continuous_units:
            keep(got[cdu.id], 0, cdu.max_rate, study.period_length)
            for pool in (each for each in plant.pools if each.cuts):
                made = sum(
                    row.share * carried[supply.id, "to", cdu.id]
                    for supply, row in product(plant.supplies, plant.yields)
                    if (row.crude, row.cut) == (supply.material, pool.cuts[0])
                )
                keep(made - carried[cdu.id, "to", pool.id], 0, 0)
        for pool in plant.pools:
            keep(got[pool.id] - sent[pool.id], 0, 0)
            keep(got[pool.id], 0, pool.max_rate, study.period_length)
        for tank in (each for each in plant.tanks if each.id in joined):
            stocks[tank.id] += got[tank.id] - sent[tank.id]
            profit -= tank.holding_cost * study.period_length * stocks[tank.id]
            keep(stocks[tank.id], tank.min_level, tank.capacity)
            if period == study.periods:
                keep(stocks[tank.id], tank.min_closing, tank.max_closing)
        for outlet in plant.outlets:
            prices = (row.price for row in study.terms if (row.equipment, row.period) == (outlet.id, period))
            profit += next(prices, outlet.price) * got[outlet.id]
            keep(got[outlet.id], outlet.min_demand, outlet.max_demand)
    if not mathopt.solve(model, mathopt.SolverType.GLOP).has_primal_feasible_solution():
        return "infeasible"
    model.maximize(profit)
    solved = mathopt.solve(model, mathopt.SolverType.GLOP)
    optimal = solved.termination.reason == mathopt.TerminationReason.OPTIMAL
    return solved.objective_value() if optimal else "unbounded"


def _joined(graph, headers, product):
    """The equipment that whole paths join to a product, in either direction."""
    places = [id for id in graph if id not in headers]
    reach = nx.Graph(
        (one, other)
        for one in places
        for other in places
        if nx.has_path(graph.subgraph({*headers, one, other}), one, other)
    )
    return nx.node_connected_component(reach, product)
