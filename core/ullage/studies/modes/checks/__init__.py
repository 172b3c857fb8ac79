"""What is missing or contradictory in the drawing and the tables.

That the limits cannot be kept is no problem here: such a study still gets its best soft plan.
"""

from collections.abc import Iterator

from ullage.plant.modes import Mode
from ullage.plant.problems import Problem
from ullage.solving.checks.closing_stock import closing_outside_limits
from ullage.solving.checks.opening_stock import stray_stock
from ullage.solving.phrases import listed
from ullage.solving.study import Inputs
from ullage.studies.modes.checks.limits import limit_problems
from ullage.studies.modes.checks.pins import pin_conflicts
from ullage.studies.modes.data import ModesStudy
from ullage.studies.modes.drawing import Drawing, material_of

_MOST_CELLS = 2_000_000  # periods times modes, tanks and resources
_MOST_CHANGEOVER_CELLS = 20_000_000


def check(inputs: Inputs[ModesStudy]) -> list[Problem]:
    drawing = Drawing(inputs.plant)
    if too_large := list(_size(inputs)):
        return too_large
    return [
        *_units(inputs, drawing),
        *(problem for mode in inputs.plant.modes for problem in _mode(inputs, drawing, mode)),
        *_tanks(inputs, drawing),
        *_rows(inputs),
        *_crossed_spells(inputs),
        *pin_conflicts(inputs, drawing),
        *limit_problems(inputs, drawing),
    ]


def _size(inputs: Inputs[ModesStudy]) -> Iterator[Problem]:
    plant, study = inputs.plant, inputs.study
    rows = len(plant.modes) + len(plant.tanks) + len(plant.resources)
    spells = len(study.changeovers_by_period) + sum(
        row.startup_cost is not None for row in study.modes_by_period
    )
    matrices = min(study.periods, 2 + 2 * spells)
    if rows * study.periods > _MOST_CELLS or matrices * len(plant.modes) ** 2 > _MOST_CHANGEOVER_CELLS:
        yield Problem(
            f"{study.periods:,} periods of {len(plant.modes):,} modes and {len(plant.tanks):,} tanks are too "
            "many to solve. Shorten the horizon, or study part of the plant.",
            (study.id,),
        )


def _units(inputs: Inputs[ModesStudy], drawing: Drawing) -> Iterator[Problem]:
    if not inputs.plant.continuous_units:
        yield Problem("There is no unit to schedule. Draw one, with the tanks that it draws on and fills.")
    for unit in inputs.plant.continuous_units:
        modes = drawing.modes.get(unit.id)
        if not modes and drawing.units:
            yield Problem(
                f"{unit.name} has no modes, so it is left out. Add its modes.", (unit.id,), "warning"
            )
        elif not modes:
            yield Problem(f"{unit.name} has no modes. Add one for each way that it can run.", (unit.id,))
        elif unit.initial_mode and all(mode.id != unit.initial_mode for mode in modes):
            yield Problem(
                f"{unit.name} opens in {inputs.name(unit.initial_mode)}, which is not one of its modes. "
                "Choose another opening mode.",
                (unit.id,),
            )
        elif not any(map(drawing.can_run, modes)):
            yield Problem(
                f"{unit.name} must always run a mode, but each of its modes lacks a line. Draw the lines, or "
                "add a mode that consumes and produces nothing.",
                (unit.id,),
                "impossible",
            )


def _mode(inputs: Inputs[ModesStudy], drawing: Drawing, mode: Mode) -> Iterator[Problem]:
    if mode.unit is None:
        yield Problem(f"The mode {mode.name} belongs to no unit. Choose its unit.", (mode.id,))
        return
    unit = inputs.name(mode.unit)
    for flow in drawing.flows(mode):
        material = inputs.name(flow.material)
        verb, way = ("produces", "to") if flow.amount > 0 else ("consumes", "from")
        if not flow.stores:
            tanks = [id for store in drawing.stores if store.material == flow.material for id in store.ids]
            remedy = "Draw the line." if tanks else f"Draw a tank for {material}, and the line."
            yield Problem(
                f"{unit} cannot run {mode.name}: it {verb} {material}, but has no line {way} a tank of it. {remedy}",
                (mode.unit, mode.id, *tanks),
                "warning",
            )
        elif len(flow.stores) > 1:
            stores = [drawing.stores[number] for number in flow.stores]
            yield Problem(
                f"{unit} {verb} {material} in {mode.name} and has lines {way} "
                f"{listed(store.name for store in stores)}, which serve different units. Give these tanks "
                "the same lines, so that they count as one, or delete a line.",
                (mode.unit, *(id for store in stores for id in store.ids)),
            )
    own = {other.id for other in drawing.modes[mode.unit]} - {mode.id}
    for other, cost in mode.changeover_costs.items():
        if cost and other not in own:
            yield Problem(
                f"{mode.name} has a cost of changing to {inputs.name(other)}, which is not another mode of "
                f"{unit}. It is ignored; delete it.",
                (mode.id,),
                "warning",
            )


def _tanks(inputs: Inputs[ModesStudy], drawing: Drawing) -> Iterator[Problem]:
    plant, study = inputs.plant, inputs.study
    listed = {row.tank for row in study.shipments} | {row.tank for row in study.tanks_by_period}
    for tank in plant.tanks:
        material = material_of(tank)
        if material is None:
            joined = any(
                (unit, tank.id) in plant.routes or (tank.id, unit) in plant.routes for unit in drawing.modes
            )
            if joined or tank.id in listed:
                yield Problem(f"{tank.name} has no material. Choose the one that it holds.", (tank.id,))
        else:
            yield from stray_stock(inputs, tank)


def _rows(inputs: Inputs[ModesStudy]) -> Iterator[Problem]:
    study = inputs.study
    for table, references in (
        ("shipments", ("tank",)),
        ("tanks_by_period", ("tank",)),
        ("modes_by_period", ("mode",)),
        ("changeovers_by_period", ("mode", "next_mode")),
        ("resources_by_period", ("resource",)),
    ):
        title = ModesStudy.model_fields[table].title
        for number, row in enumerate(getattr(study, table), 1):
            if blank := [name for name in references if getattr(row, name) is None]:
                column = type(row).model_fields[blank[0]].title
                yield Problem(
                    f"{title}, row {number}: {column} is empty. Fill it in, or delete the row.", (row.id,)
                )
    if late := [row for row in study.shipments if row.period > study.periods]:
        count = "1 shipment falls" if len(late) == 1 else f"{len(late)} shipments fall"
        yield Problem(
            f"{count} after period {study.periods} and will be left out. To plan that far, lengthen the "
            f"horizon to {max(row.period for row in late)} periods.",
            (late[0].id, study.id),
            "warning",
        )
    unit_of = {mode.id: mode.unit for mode in inputs.plant.modes}
    for change in study.changeovers_by_period:
        before, after = change.mode, change.next_mode
        if before and after and (before == after or unit_of[before] != unit_of[after]):
            yield Problem(
                f"No unit changes from {inputs.name(before)} to {inputs.name(after)}. Choose two different "
                "modes of one unit.",
                (change.id,),
            )


def _crossed_spells(inputs: Inputs[ModesStudy]) -> Iterator[Problem]:
    study, amount = inputs.study, inputs.measures.quantity
    for tank in inputs.plant.tanks:
        rows = [row for row in study.tanks_by_period if row.tank == tank.id]
        low = {
            t: row.min_level for row in rows if row.min_level is not None for t in row.periods(study.periods)
        }
        high = {
            t: row.capacity for row in rows if row.capacity is not None for t in row.periods(study.periods)
        }
        at_end = low.get(study.periods, tank.min_level), high.get(study.periods, tank.capacity)
        yield from closing_outside_limits(inputs, tank, *at_end)
        for period in sorted(low.keys() | high.keys()):
            least, most = low.get(period, tank.min_level), high.get(period, tank.capacity)
            if least > most:
                yield Problem(
                    f"In period {period} the min level of {tank.name}, {amount(least)}, is above its capacity, "
                    f"{amount(most)}. Change one of them under Tanks by period.",
                    (*(row.id for row in rows if period in row.periods(study.periods)), tank.id),
                )
                break
