"""Says why no plan exists and what would help, in the plant's words."""

import math
import threading
from dataclasses import dataclass, replace
from typing import Literal

from ullage.plant.problems import Problem
from ullage.plant.tank import Tank
from ullage.solving.budget import Budget, OutOfTime
from ullage.solving.engines.cp import solve_cp
from ullage.solving.phrases import listed
from ullage.solving.running.run import Run
from ullage.solving.schedules.fixed_rates import in_words
from ullage.solving.schedules.periods import pinned_periods
from ullage.studies.cascade.availability import Availability
from ullage.studies.cascade.constraints.model import CascadeModel, TankLimit, tank_limits
from ullage.studies.cascade.data import CascadePin
from ullage.studies.cascade.drawing import named
from ullage.studies.cascade.problem import LARGEST_MODEL, CascadeProblem, build

_SECONDS_TO_EXPLAIN = 10.0
_TANKS_TO_EASE = 3
_STREAMS_TO_NAME = 2
_FAULTS = {
    "dry": "runs dry",
    "full": "overflows",
    "closes low": "ends below its min closing stock",
    "closes high": "ends above its max closing stock",
}
_first_to_prove = threading.Lock()


@dataclass(frozen=True)
class _Rules:
    """Some of the study's rules, up to some period."""

    periods: int
    limits: tuple[TankLimit, ...]
    pins: tuple[CascadePin, ...]


def prove_infeasible(problem: CascadeProblem, run: Run) -> None:
    """Record that no plan exists, say why and end the run. A lane that comes second just ends."""
    rules = _Rules(problem.shape[2], tuple(tank_limits(problem)), problem.inputs.study.pins)
    with _first_to_prove:
        if run.result().log.proof:
            raise OutOfTime
        run.prove_infeasible([_cause(problem, rules)])
    run.say("Looking for the reason why no plan exists")
    budget = run.part(_SECONDS_TO_EXPLAIN)
    try:
        if math.prod(problem.shape) <= LARGEST_MODEL:
            conflict = _narrow(problem, run, budget, rules)
            causes = [_cause(problem, conflict)]
            for limit in conflict.limits[:_TANKS_TO_EASE]:
                causes += filter(None, [_remedy(problem, budget, rules, limit)])
                run.explain(causes)
    finally:
        run.cancel()


def _outcome(problem: CascadeProblem, budget: Budget, rules: _Rules) -> Literal["plan", "none", "unknown"]:
    budget.check()
    if rules.pins != problem.inputs.study.pins:
        problem = build(replace(problem.inputs, study=problem.inputs.study.but(pins=rules.pins)))
    model = CascadeModel(problem, budget, rules.periods, rules.limits)
    status = solve_cp(model.cp, budget, max_deterministic_time=0.5).status
    return "none" if status == "infeasible" else "unknown" if status == "unknown" else "plan"


def _narrow(problem: CascadeProblem, run: Run, budget: Budget, conflict: _Rules) -> _Rules:
    """Find the first period of the conflict, and drop each rule that it does not need. Each step is proven."""

    def narrows_to(**changes: object) -> bool:
        nonlocal conflict
        trial = replace(conflict, **changes)  # type: ignore[arg-type]
        if proven := _outcome(problem, budget, trial) == "none":
            conflict = trial
            run.explain([_cause(problem, conflict)])
        return proven

    if conflict.pins:
        narrows_to(pins=())
    possible = 0
    while possible + 1 < conflict.periods:
        periods = min(2 * possible + 1, (possible + conflict.periods) // 2)
        if not narrows_to(periods=periods):
            possible = periods
    conflict = replace(
        conflict, pins=tuple(pin for pin in conflict.pins if pinned_periods(pin).start < conflict.periods)
    )
    for limit in reversed(conflict.limits):
        narrows_to(limits=tuple(other for other in conflict.limits if other != limit))
    for pin in conflict.pins:
        narrows_to(pins=tuple(other for other in conflict.pins if other != pin))
    return conflict


def _remedy(problem: CascadeProblem, budget: Budget, rules: _Rules, limit: TankLimit) -> Problem | None:
    """The least easing of one tank, to a tenth of a period's flow or so, with which a whole plan exists."""
    inputs, tank = problem.inputs, _tank(problem, limit)
    is_dry = limit.side == "dry"
    by_feed = is_dry or limit.stage == 0
    flow = (
        problem.feed[limit.stage, limit.stream] if by_feed else problem.output[limit.stage - 1, limit.stream]
    )
    step = 10.0 ** math.floor(math.log10(flow / 5))

    def eased(steps: int) -> Tank:
        if limit.side == "closes low":
            return tank.model_copy(update={"min_closing": max((tank.min_closing or 0.0) - steps * step, 0.0)})
        if limit.side == "closes high":
            return tank.model_copy(update={"max_closing": (tank.max_closing or 0.0) + steps * step})
        if not is_dry:
            return tank.model_copy(update={"capacity": tank.capacity + steps * step})
        opening = tank.opening_level + steps * step
        return tank.model_copy(
            update={"content": {tank.material: opening}, "capacity": max(tank.capacity, opening)}
        )

    def is_enough(steps: int) -> bool:
        plant = inputs.plant.but(
            tanks=[eased(steps) if each is tank else each for each in inputs.plant.tanks]
        )
        trial = build(replace(inputs, plant=plant))
        return _outcome(trial, budget, replace(rules, limits=tuple(tank_limits(trial)))) == "plan"

    is_closing = limit.side in ("closes low", "closes high")
    too_little, enough = 0, math.ceil((tank.capacity if is_closing else rules.periods * flow) / step)
    if not is_enough(enough):
        return None
    while too_little + 1 < enough:
        middle = (too_little + enough) // 2
        too_little, enough = (too_little, middle) if is_enough(middle) else (middle, enough)
    if is_closing:
        which, level = (
            ("min", eased(enough).min_closing)
            if limit.side == "closes low"
            else ("max", eased(enough).max_closing)
        )
        amount = inputs.measures.quantity(min(level or 0.0, tank.capacity))
        return Problem(
            f"A plan would exist if the {which} closing stock of {tank.name} were {amount}.",
            (tank.id,),
            "impossible",
        )
    what = "opening stock" if is_dry else "capacity"
    room = ", and room for it" if is_dry and eased(enough).capacity > tank.capacity else ""
    message = (
        f"A plan would exist if {tank.name} had {inputs.measures.quantity(enough * step)} more {what}{room}."
    )
    return Problem(message, (tank.id,), "impossible")


def _tank(problem: CascadeProblem, limit: TankLimit) -> Tank:
    return problem.drawing.streams[limit.stream].tanks[limit.stage]


def _cause(problem: CascadeProblem, conflict: _Rules) -> Problem:
    inputs, moment = problem.inputs, problem.inputs.measures.moment
    dry, full, low, high = (
        [_tank(problem, each) for each in conflict.limits if each.side == side] for side in _FAULTS
    )
    positions = {limit.stage for limit in conflict.limits if limit.side != "full"}
    positions |= {limit.stage - 1 for limit in conflict.limits if limit.side != "dry"}
    pinned = {pin.resource for pin in conflict.pins}
    units = [
        unit for place, unit in enumerate(problem.drawing.units) if place in positions or unit.id in pinned
    ]
    outages = [outage for outage in inputs.study.outages if outage.start < conflict.periods]
    faults = [
        f"{named(tanks, 'or')} {verb}"
        for tanks, verb in zip((dry, full, low, high), _FAULTS.values(), strict=True)
        if tanks
    ]
    remedies = [
        remedy
        for remedy, applies in (
            ("fewer pins", conflict.pins),
            ("moving an outage", outages),
            ("more stock or arrivals", dry),
            ("more ullage or earlier liftings", full),
            ("easing a closing stock", low or high),
            ("a shorter min run", problem.cascade.min_run > 1 and conflict.periods > 1),
            ("lower feed rates", dry or full),
        )
        if applies
    ]
    pins = [
        f"{inputs.name(pin.subject or '')} on {inputs.name(pin.resource or '')} from {moment(pin.start)}"
        for pin in conflict.pins
    ]
    given = (
        ""
        if not pins
        else f" with {listed(pins)} pinned"
        if len(pins) <= 3
        else f" with {len(pins)} tasks pinned"
    )
    subject = named(units or problem.drawing.units)
    availability = Availability(inputs, problem.drawing)
    hindered = [
        (f" {unit.name} cannot run {stream.modes[position].name}, since {in_words(own)}.", own[0].about)
        for position, unit in enumerate(problem.drawing.units)
        for stream in problem.drawing.streams
        if (own := availability.hindrances(position, stream))
    ][:_STREAMS_TO_NAME]
    return Problem(
        f"{subject} cannot keep running until {moment(conflict.periods)}{given}: whichever streams are chosen, "
        f"{', or '.join(faults) or 'a run is cut short'}. Try {', or '.join(remedies)}."
        + "".join(words for words, _ in hindered),
        tuple(
            dict.fromkeys(
                [
                    *(row.id for row in (*units, *dry, *full, *low, *high, *conflict.pins)),
                    *(id for _, id in hindered),
                ]
            )
        ),
        "impossible",
    )
