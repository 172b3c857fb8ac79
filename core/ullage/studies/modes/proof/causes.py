"""Why no plan can keep the limits, in the plant's words."""

from collections.abc import Iterator

import numpy as np

from ullage.plant.measures import figure
from ullage.plant.problems import Problem
from ullage.solving.phrases import listed
from ullage.solving.schedules.fixed_rates import carry, in_words, line_hindrances
from ullage.studies.modes.availability import closures, hindrances
from ullage.studies.modes.data import ModesPlan
from ullage.studies.modes.problem import ModesProblem
from ullage.studies.modes.problem.arrays import Schedule
from ullage.studies.modes.problem.limits import common_step, output_range
from ullage.studies.modes.problem.lines import Section

_MOST_NEEDS = 4
_MOST_MODES_NAMED = 2


def plain_causes(problem: ModesProblem) -> list[Problem]:
    """Limits that cannot be kept even by themselves. Each is a proof."""
    return [*_stocks(problem), *_resources(problem)]


def deadlock(problem: ModesProblem, section: Section, period: int) -> Problem:
    """No modes of some units fit through the lines together."""
    inputs, lines = problem.inputs, problem.lines
    lightest = [lines.lightest_modes(unit, period)[0] for unit in section.units]
    faults = list(line_hindrances(inputs, carry(lines.together(lightest), section.out)))
    units = [problem.drawing.units[unit] for unit in section.units]
    modes = [mode for unit in section.units for mode in problem.arrays.modes_of(unit)]
    remedy, held = _easing(problem, modes, range(period, period + 1))
    out = f", with {listed(map(inputs.name, sorted(section.out)))} out" if section.out else ""
    return Problem(
        f"No modes of {listed(unit.name for unit in units)} fit through their lines together in period "
        f"{period + 1}{out}. Even with {listed(problem.modes[mode].name for mode in lightest)}, {in_words(faults)}. "
        f"Ease that limit, draw another line, or let a unit stop.{remedy}",
        (*(each.about for each in faults), *(unit.id for unit in units), *held),
        "impossible",
    )


def shortfall(problem: ModesProblem, plan: ModesPlan | None, *, proven: bool) -> Problem:
    """Where no one limit is to blame: what it would take for the best soft plan to keep them all."""
    verdict = (
        "No plan keeps all the limits at once."
        if proven
        else "No plan that keeps all the limits was found, though one may exist."
    )
    needs = list(_needs(problem, problem.schedule(plan))) if plan else []
    if needs:
        more = [f"{len(needs) - _MOST_NEEDS} more changes"] if len(needs) > _MOST_NEEDS + 1 else []
        words = [text for text, _ in (needs[:_MOST_NEEDS] if more else needs)] + more
        verdict += f" The closest needs {'; '.join(words)}."
    remedy, held = _release(problem, list(range(len(problem.modes))), problem.arrays.periods)
    shared = [id for section in problem.lines.sections for id in problem.lines.contested(section)]
    if shared := list(dict.fromkeys(shared)):
        names = listed(map(problem.inputs.name, shared), most=3)
        remedy, held = f"{remedy} The units also share the limits on {names}.", (*held, *shared)
    return Problem(
        f"{verdict} Move or reduce a shipment, or widen a limit.{remedy}",
        (*dict.fromkeys(id for _, ids in needs for id in ids), *held),
        "impossible" if proven else "warning",
    )


def _needs(problem: ModesProblem, schedule: Schedule) -> Iterator[tuple[str, tuple[str, ...]]]:
    arrays, amount = problem.arrays, problem.inputs.measures.quantity
    for number, gaps in enumerate(arrays.gap(arrays.stocks(schedule, soft=False))):
        store = problem.drawing.stores[number]
        for side, (lack, what) in enumerate(((gaps, "more"), (-gaps, "more room"))):
            if lack.max() > 0:
                first = int((lack > 0).argmax())
                closing = _limit_names(problem, number, first)[side]
                when = f"for its {closing}" if "closing" in closing else f"from period {first + 1}"
                yield f"{amount(lack.max())} {what} in {store.name} {when}", store.ids
    overuses = arrays.resource_use[:, schedule].sum(axis=1) - arrays.resource_limit * (1 + 1e-9)
    for resource, overuse in zip(problem.inputs.plant.resources, overuses, strict=True):
        if overuse.max() > 0:
            yield (
                f"{figure(overuse.max())} more {resource.name} in period {overuse.argmax() + 1}",
                (resource.id,),
            )


def _limit_names(problem: ModesProblem, store: int, period: int) -> tuple[str, str]:
    """What the user calls the lower and the upper limit that bind on a stock."""
    low, high = problem.closing_binds[:, store] & (period == problem.arrays.periods - 1)
    return "min closing stock" if low else "min level", "max closing stock" if high else "capacity"


def _release(problem: ModesProblem, modes: list[int], until: int) -> tuple[str, tuple[str, ...]]:
    """Sentences on all that holds these modes back, and its ids."""
    remedy, held = _easing(problem, modes, range(until))
    faults = (
        (problem.modes[mode], hindrances(problem.inputs, problem.drawing, problem.modes[mode]))
        for mode in modes
    )
    named = [(mode, own) for mode, own in faults if own][:_MOST_MODES_NAMED]
    words = "".join(f" {mode.name} cannot run, since {in_words(own)}." for mode, own in named)
    return words + remedy, (*(each.about for _, own in named for each in own), *held)


def _easing(problem: ModesProblem, modes: list[int], periods: range) -> tuple[str, tuple[str, ...]]:
    """A sentence on the pins, outages and bars of these modes, and their ids."""
    closed = closures(problem.inputs, problem.drawing)
    found = [
        each
        for mode in modes
        for each in closed[problem.modes[mode].id]
        if each.kind != "limit" and each.times.start < periods.stop and periods.start < each.times.stop
    ]
    kinds = sorted({f"{each.kind}s" for each in found})
    if not kinds:
        return "", ()
    return f" Easing the {listed(kinds)} may also help.", tuple(dict.fromkeys(each.cause for each in found))


def _stocks(problem: ModesProblem) -> Iterator[Problem]:
    arrays, amount = problem.arrays, problem.inputs.measures.quantity
    least, most = output_range(arrays)
    for number, store in enumerate(problem.drawing.stores):
        slack, step = arrays.tolerance[number], common_step(arrays.net_output[number])
        lowest = highest = 0.0  # the total output that is possible, with the limits kept so far
        for period, idle in enumerate(arrays.idle_stock[number].tolist()):
            low, high = arrays.min_level[number, period], arrays.capacity[number, period]
            lowest, highest = lowest + least[number, period], highest + most[number, period]
            needed, room = low - idle - slack, high - idle + slack
            if step:
                needed, room = np.ceil(needed / step) * step, np.floor(room / step) * step
            floor, ceiling = _limit_names(problem, number, period)
            if highest < needed - slack:
                fault = (
                    f"is at least {amount(low - idle - highest)} below its {floor} in period {period + 1}, "
                    f"whatever the units run. Ship that much less by then, or lower the {floor}."
                )
            elif lowest > room + slack:
                fault = (
                    f"is at least {amount(idle + lowest - high)} above its {ceiling} in period {period + 1}, "
                    f"whatever the units run. Ship that much more by then, or raise the {ceiling}."
                )
            elif needed > room + slack:
                fault = (
                    f"changes in steps of {amount(step)}, and none ends period {period + 1} between its {floor} "
                    f"and its {ceiling}. Widen them, or add a mode with another rate."
                )
            else:
                lowest, highest = max(lowest, needed), min(highest, room)
                continue
            units = store.filled_by | store.drawn_by
            modes = [each for each, mode in enumerate(problem.modes) if mode.unit in units]
            remedy, held = _release(problem, modes, period + 1)
            yield Problem(f"{store.name} {fault}{remedy}", (*store.ids, *held), "impossible")
            break


def _resources(problem: ModesProblem) -> Iterator[Problem]:
    arrays = problem.arrays
    for number, resource in enumerate(problem.inputs.plant.resources):
        use = np.where(arrays.allowed, arrays.resource_use[number, :, None], np.inf)
        least = np.minimum.reduceat(use, arrays.first_mode[:-1])
        limit = arrays.resource_limit[number]
        if len(over := np.flatnonzero(least.sum(axis=0) > limit * (1 + 2e-9))):
            period = over[0]
            users = [
                unit.id for unit, needs in zip(problem.drawing.units, least[:, period], strict=True) if needs
            ]
            modes = [mode for unit in np.flatnonzero(least[:, period]) for mode in arrays.modes_of(int(unit))]
            remedy, held = _release(problem, modes, period + 1)
            yield Problem(
                f"The units need at least {figure(least[:, period].sum())} of {resource.name} in period "
                f"{period + 1}, above its limit of {figure(limit[period])}. Raise the limit, or add a mode that "
                f"uses less.{remedy}",
                (resource.id, *users, *held),
                "impossible",
            )
