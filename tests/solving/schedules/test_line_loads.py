from itertools import chain, combinations, product
from random import Random

import pytest
from scipy.optimize import linprog

from ullage.plant.line import Line
from ullage.plant.routes import find_routes
from ullage.solving.schedules.line_loads import load_lines


def random_flows(draw):
    """Up to three flows, each with a choice of up to three headers."""
    lines = []

    def line(source, target, **limits):
        lines.append(Line(id=f"{source}-{target}", source=source, target=target, **limits))

    headers = "xyz"[: draw.randint(1, 3)]
    for each in headers:
        line(
            each,
            each.upper(),
            max_rate=draw.choice([None, 4, 7, 10]),
            min_rate=draw.choice([None, None, 4]),
            one_at_a_time=draw.random() < 0.4,
            cost=draw.randint(0, 3),
        )
    count = draw.randint(1, 3)
    for number in range(count):
        for each in draw.sample(headers, draw.randint(1, len(headers))):
            line(f"from {number}", each)
            line(each.upper(), f"to {number}")
    routes = find_routes(lines, {*headers, *headers.upper()})
    return [(routes[f"from {n}", f"to {n}"], draw.randint(1, 9)) for n in range(count)]


def cheapest_by_trying_every_choice(flows):
    def choices(route, rate):
        ways = [way for way in route.ways if rate >= (way.min_rate or 0)]
        return chain.from_iterable(combinations(ways, n) for n in range(1, len(ways) + 1))

    costs = []
    for chosen in product(*(choices(*flow) for flow in flows)):
        uses = [(flow, way.lines[1]) for flow, ways in enumerate(chosen) for way in ways]
        headers = {line for _, line in uses}
        if any(line.one_at_a_time and sum(used == line for _, used in uses) > 1 for line in headers):
            continue
        found = linprog(
            [line.cost for _, line in uses],
            A_ub=[[used == line for _, used in uses] for line in headers],
            b_ub=[line.max_rate or 99 for line in headers],
            A_eq=[[user == flow for user, _ in uses] for flow in range(len(flows))],
            b_eq=[rate for _, rate in flows],
        )
        costs += [found.fun] if found.success else []
    return min(costs, default=None)


@pytest.mark.parametrize("seed", range(60))
def test_flows_fit_if_any_choice_of_ways_fits_and_take_the_cheapest(seed):
    flows = random_flows(Random(seed))
    loads, cheapest = load_lines(flows, slack=1e-6, transfers=True), cheapest_by_trying_every_choice(flows)
    assert loads.fits == (cheapest is not None)
    assert [sum(share.values()) for share in loads.shares] == pytest.approx([rate for _, rate in flows])
    if loads.fits:
        assert loads.cost == pytest.approx(cheapest, abs=1e-4)
