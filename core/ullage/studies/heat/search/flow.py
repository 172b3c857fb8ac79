"""How much heat a set of matches can pass: a maximum flow that is kept up to date as matches come and go.

Heat is in whole units, on temperature intervals numbered from the hottest. A zone is a run of intervals
between two pinches, and no heat leaves its zone. Heat that a stream holds in one interval it also holds in
every colder one, so a search needs one label for each stream rather than one for each interval, and a whole
temperature profile moves along a path of streams in a single push.
"""

from typing import NamedTuple

import numpy as np

from ullage.solving.kernels.arrays import Flags, Ints
from ullage.solving.kernels.compiling import inner_kernel, lean_kernel
from ullage.studies.heat.problem.cascade import Cascade

Flag = bool | np.bool_
Whole = int | np.int64
"""A constant is passed as numpy's type, since numba compiles a kernel anew for each plain one."""


class Network(NamedTuple):
    """Matches and the heat on them. Hot streams come first; there are n streams in all.

    `rows` has, for stream s, the heat carried down to the next interval (row s) and the heat not yet placed
    (row n + s), then the heat on each match (from row 2n). After the intervals comes a total for each zone.
    """

    hot_count: int
    tolerance: int
    zones: Ints  # the first interval of each zone, then the number of intervals
    rows: Ints
    saved: Ints  # `rows` at the last `settle`
    changed: Flags
    row_of: Ints  # [stream, stream]: the row of their match, or 0
    partners: Ints
    degree: Ints
    spare_rows: Ints  # a stack, with its height in front
    reach: Ints  # [direction, stream]: the label from the last `explore`
    visits: Ints  # [visit]: stream, label, previous visit
    path: Ints  # visits, from the last
    profiles: Ints  # two rows of scratch


def empty_network(cascade: Cascade, most_matches: int) -> Network:
    """A network with no match, in which all heat is still to be placed."""
    heat, zones = cascade.heat, cascade.zones
    count, intervals = heat.shape
    rows = np.zeros((2 * count + most_matches, intervals + len(zones) - 1), np.int64)
    rows[count : 2 * count, :intervals] = heat
    rows[count : 2 * count, intervals:] = np.add.reduceat(heat, zones[:-1], axis=1)
    most_visits = count * (intervals + 1)
    return Network(
        hot_count=cascade.hot_count,
        tolerance=cascade.tolerance,
        zones=zones,
        rows=rows,
        saved=rows.copy(),
        changed=np.zeros(len(rows), np.bool_),
        row_of=np.zeros((count, count), np.int64),
        partners=np.zeros((count, count), np.int64),
        degree=np.zeros(count, np.int64),
        spare_rows=np.concatenate([[most_matches], np.arange(2 * count, len(rows))[::-1]]).astype(np.int64),
        reach=np.zeros((2, count), np.int64),
        visits=np.zeros((most_visits, 3), np.int64),
        path=np.zeros(most_visits, np.int64),
        profiles=np.zeros((2, intervals), np.int64),
    )


@inner_kernel
def link(net: Network, hot: int, cold: int) -> None:
    """Add a match that carries nothing yet."""
    row = net.spare_rows[net.spare_rows[0]]
    net.spare_rows[0] -= 1
    for stream, partner in ((hot, cold), (cold, hot)):
        net.row_of[stream, partner] = row
        net.partners[stream, net.degree[stream]] = partner
        net.degree[stream] += 1


@inner_kernel
def unlink(net: Network, hot: int, cold: int) -> None:
    """Take a match away and hand its heat back to both streams. Exactly undoes the latest `link`."""
    rows, count, row = net.rows, len(net.degree), net.row_of[hot, cold]
    for stream, partner in ((hot, cold), (cold, hot)):
        for column in range(rows.shape[1]):
            rows[count + stream, column] += rows[row, column]
        net.changed[count + stream] = True
        net.row_of[stream, partner] = 0
        net.degree[stream] -= 1
        for place in range(net.degree[stream]):
            if net.partners[stream, place] == partner:
                net.partners[stream, place] = net.partners[stream, net.degree[stream]]
    for column in range(rows.shape[1]):
        rows[row, column] = 0
    net.changed[row] = True
    net.spare_rows[0] += 1
    net.spare_rows[net.spare_rows[0]] = row


@inner_kernel
def settle(net: Network, keep: Flag) -> None:
    """Keep the heat as it now flows, or put it back as it was, after undoing the links in reverse."""
    source, target = (net.rows, net.saved) if keep else (net.saved, net.rows)
    for row in range(len(net.changed)):
        if net.changed[row]:
            net.changed[row] = False
            for column in range(source.shape[1]):
                target[row, column] = source[row, column]


@inner_kernel
def unplaced(net: Network, zone: int) -> int:
    """The heat of a zone that has no way to a cold stream."""
    total = 0
    for hot in range(net.hot_count):
        total += net.rows[len(net.degree) + hot, net.zones[-1] + zone]
    return total


@inner_kernel
def explore(net: Network, zone: int, backwards: Flag) -> int:
    """Label each stream with the hottest interval, counted within the zone, that unplaced heat can reach.

    Backwards, it is the coldest interval, counted from the cold end, from which heat can reach an unmet need.
    Returns the number of visits or, on finding a way to place more heat, minus the number so far.
    """
    rows, visits, count = net.rows, net.visits, len(net.degree)
    width, total = net.zones[zone + 1] - net.zones[zone], net.zones[-1] + zone
    start, step = (net.zones[zone + 1] - 1, -1) if backwards else (net.zones[zone], 1)
    carried = start if backwards else start - 1
    reach = net.reach[int(backwards)]
    made = 0
    for stream in range(count):
        reach[stream] = width
        if (stream < net.hot_count) != backwards and rows[count + stream, total] > 0:
            level = 0
            while rows[count + stream, start + step * level] == 0:
                level += 1
            while level > 0 and rows[stream, carried + step * level] > 0:
                level -= 1
            reach[stream] = level
            visits[made, 0], visits[made, 1], visits[made, 2] = stream, level, -1
            made += 1
    visit = 0
    while visit < made:
        stream = visits[visit, 0]
        gives = (stream < net.hot_count) != backwards
        for place in range(net.degree[stream]):
            partner, level = net.partners[stream, place], visits[visit, 1]
            if not gives:  # against the flow, only heat that is on the match can be turned back
                row = net.row_of[stream, partner]
                if rows[row, total] == 0:
                    continue
                while level < reach[partner] and rows[row, start + step * level] == 0:
                    level += 1
            if level >= reach[partner]:
                continue
            while level > 0 and rows[partner, carried + step * level] > 0:
                level -= 1
            reach[partner] = level
            visits[made, 0], visits[made, 1], visits[made, 2] = partner, level, visit
            made += 1
            if gives and rows[count + partner, total] > 0:
                for below in range(level, width):
                    if rows[count + partner, start + step * below] > 0:
                        return -made
        visit += 1
    return made


@inner_kernel
def _send(net: Network, zone: int, length: int, limit: int, moving: bool) -> int:
    """How much heat, up to a limit, the path can take. If `moving`, it must be able to take the limit."""
    rows, visits, path, count = net.rows, net.visits, net.path, len(net.degree)
    first, end, total = net.zones[zone], net.zones[zone + 1], net.zones[-1] + zone
    # Profiles are running totals: the most that can have come in, or gone out, up to each interval.
    coming, going = net.profiles[0], net.profiles[1]
    row, passed = count + visits[path[length - 1], 0], 0
    for t in range(first, end):
        taken = min(rows[row, t], limit - passed)
        passed += taken
        coming[t] = passed
        if moving:
            rows[row, t] -= taken
    if moving:
        rows[row, total] -= limit
        net.changed[row] = True
    for hop in range(length - 1, -1, -1):
        stream, top = visits[path[hop], 0], first + visits[path[hop], 1]
        # A path can come back to a stream at a hotter level. Each visit keeps to its own intervals.
        bottom = end
        for earlier in range(hop + 2, length, 2):
            if visits[path[earlier], 0] == stream:
                bottom = min(bottom, first + visits[path[earlier], 1])
        for t in range(end - 1, top - 1, -1):
            passed = min(passed, coming[t] + (rows[stream, t] if t < bottom else 0))
            going[t] = passed
        row = net.row_of[stream, visits[path[hop - 1], 0]] if hop else count + stream
        sign = 1 if stream < net.hot_count else -1
        passed = 0
        for t in range(top, end):
            taken = going[t] - passed
            if sign < 0:
                taken = min(taken, rows[row, t] if t < bottom else 0)
            passed += taken
            if moving:
                rows[row, t] += sign * taken
                rows[stream, t] += coming[t] - passed
            coming[t] = passed
        if moving:
            rows[row, total] += sign * limit
            net.changed[row] = net.changed[stream] = True
    return passed


@inner_kernel
def place_heat(net: Network, zone: int) -> int:
    """Pass all the heat that the matches can in one zone. Returns the visits of the last `explore`."""
    while True:
        visits = explore(net, zone, np.bool_(False))
        if visits >= 0:
            return visits
        length, visit = 0, -visits - 1
        while visit >= 0:
            net.path[length] = visit
            length, visit = length + 1, net.visits[visit, 2]
        amount = unplaced(net, zone)
        for moving in (False, True):
            amount = _send(net, zone, length, amount, moving)


@inner_kernel
def place_all(net: Network) -> bool:
    """Pass all the heat that the matches can. Returns whether that is all there is."""
    placed = True
    for zone in range(len(net.zones) - 1):
        if unplaced(net, zone) > net.tolerance:
            place_heat(net, zone)
            placed &= unplaced(net, zone) <= net.tolerance
    return placed


@lean_kernel
def toggle(net: Network, pairs: Ints) -> bool:
    """Add the matches that are absent and remove those that are there. Returns whether all heat is placed."""
    for place in range(len(pairs)):
        hot, cold = pairs[place, 0], pairs[place, 1]
        if net.row_of[hot, cold]:
            unlink(net, hot, cold)
        else:
            link(net, hot, cold)
    placed = place_all(net)
    settle(net, np.bool_(True))
    return placed


def heat_on_matches(net: Network) -> dict[tuple[int, int], Ints]:
    pairs = np.argwhere(net.row_of[: net.hot_count]).tolist()
    return {(hot, cold): net.rows[net.row_of[hot, cold], : net.zones[-1]].copy() for hot, cold in pairs}


@inner_kernel
def spread(net: Network, zone: int, backwards: Flag, visits: int, offers: Ints) -> None:
    """After `explore`, estimate what each stream could give up to each interval, or take from it on.

    `offers[stream]` is filled within the zone, for the streams that were reached.
    """
    rows, count, passing = net.rows, len(net.degree), net.profiles[0]
    width = net.zones[zone + 1] - net.zones[zone]
    start, step = (net.zones[zone + 1] - 1, -1) if backwards else (net.zones[zone], 1)
    carried = -1 if backwards else 0
    for visit in range(visits):
        stream = net.visits[visit, 0]
        for t in range(net.zones[zone], net.zones[zone + 1]):
            offers[stream, t] = 0
    for visit in range(visits):
        stream, top, previous = net.visits[visit, 0], net.visits[visit, 1], net.visits[visit, 2]
        source = net.visits[previous, 0] if previous >= 0 else stream
        passed = 0
        if previous < 0:
            for level in range(top, width):
                passed += rows[count + stream, start + step * level]
                passing[level] = passed
        elif (stream < net.hot_count) != backwards:
            row = net.row_of[stream, source]
            for level in range(top, width):
                t = start + step * level
                passed = min(offers[source, t], passed + rows[row, t])
                passing[level] = passed
        else:
            for level in range(top, width):
                passed = offers[source, start + step * level]
                passing[level] = passed
        t = start + step * (width - 1)
        offers[stream, t] = max(offers[stream, t], passed)
        for level in range(width - 2, top - 1, -1):
            t = start + step * level
            passed = min(passed, passing[level] + rows[stream, t + carried])
            offers[stream, t] = max(offers[stream, t], passed)
