"""What is missing from the drawing and the recipes, and what makes every plan impossible."""

from collections import Counter
from collections.abc import Iterator

from ullage.plant.columns import column
from ullage.plant.measures import figure
from ullage.plant.modes import Mode
from ullage.plant.problems import Problem
from ullage.plant.routes import reachable
from ullage.solving.checks.opening_stock import stock_outside_limits, stray_stock
from ullage.solving.checks.unused import unused_limits
from ullage.solving.phrases import counted
from ullage.solving.study import Inputs
from ullage.studies.production.checks.pins import pin_problems
from ullage.studies.production.data import Delivery, ProductionStudy, Shipment
from ullage.studies.production.drawing import Drawing
from ullage.studies.production.drawing.network import is_open, material_of, pieces_of
from ullage.studies.production.drawing.operations import feed_rate

_NEEDED = {
    "unit_tasks": ("unit", "task", "max_batch"),
    "shipments": ("material",),
    "deliveries": ("target",),
    "unit_states": ("unit", "task"),
}


def check(inputs: Inputs[ProductionStudy]) -> list[Problem]:
    drawing = Drawing(inputs)
    problems = [
        *_blank_cells(inputs),
        *_recipes(drawing),
        *_modes(drawing),
        *_stores(drawing),
        *_unit_states(drawing),
        *_demands(drawing),
        *_unused(drawing),
    ]
    return problems if any(each.blocks for each in problems) else [*problems, *pin_problems(drawing)]


def _blank_cells(inputs: Inputs[ProductionStudy]) -> Iterator[Problem]:
    for table, names in _NEEDED.items():
        for number, row in enumerate(getattr(inputs.study, table), 1):
            if blank := [name for name in names if getattr(row, name) is None]:
                label = f"{ProductionStudy.model_fields[table].title}, row {number}"
                if table == "unit_tasks" and row.unit and row.task:
                    label = f"{inputs.name(row.task)} on {inputs.name(row.unit)}"
                yield Problem(f"{label}: fill in {column(type(row), blank[0]).title}.", (row.id,))


def _recipes(drawing: Drawing) -> Iterator[Problem]:
    study, name = drawing.study, drawing.inputs.name
    if not drawing.operations:
        units = drawing.plant.batch_units or drawing.plant.continuous_units
        advice = "Add a task under Recipes, and give it a unit" if units else "Draw a unit on the flowsheet"
        if study.tasks and drawing.plant.batch_units:
            advice = f"Under Recipes, give {study.tasks[0].name} a max batch and a time on a unit"
        yield Problem(f"No unit has anything to run. {advice}.", (study.id,))
    placed = Counter((row.unit, row.task) for row in study.unit_tasks)
    for task in study.tasks:
        totals = [sum(shares.values()) for shares in (task.takes, task.gives)]
        if not any(totals):
            yield Problem(
                f"{task.name} takes and gives nothing. Fill it in under Recipes.", (task.id,), "warning"
            )
        elif all(abs(total - 1) > 0.011 for total in totals):
            shares = (
                f"{task.name} takes {figure(totals[0])} and gives {figure(totals[1])} times its batch size"
            )
            yield Problem(f"{shares}. Shares usually add up to 1.", (task.id,), "warning")
        if drawing.operations and not any(id == task.id for _, id in placed):
            yield Problem(f"No unit runs {task.name}. Give it one under Recipes.", (task.id,), "warning")
    for (unit, id), operation in drawing.operations.items():
        label, about = f"{name(id)} on {name(unit)}", (operation.row, unit, id)
        if placed[unit, id] > 1:
            yield Problem(f"{label} is listed {placed[unit, id]} times. Keep one row.", about)
        if operation.continuous or operation.most:
            for obstacle in drawing.obstacles(operation):
                yield Problem(f"{name(unit)} cannot run {name(id)}. {obstacle}", (unit, id), "warning")
        if operation.continuous:
            continue
        if operation.duration(operation.most) <= 1e-5 and operation.most:
            yield Problem(f"{label}: fill in Time.", about)
        elif late := [
            each for each, time in operation.ready_after.items() if time > operation.duration(operation.least)
        ]:
            yield Problem(f"{label} may end before {name(late[0])} is ready. Shorten its Ready after.", about)
    listed = Counter((row.unit, row.before, row.after) for row in study.changeovers)
    for number, row in enumerate(study.changeovers, 1):
        if listed.pop((row.unit, row.before, row.after), 1) > 1:
            yield Problem(f"Changeover {number} is listed again further down. Keep one row.", (row.id,))


def _modes(drawing: Drawing) -> Iterator[Problem]:
    for mode in drawing.plant.modes:
        if mode.unit is None:
            yield Problem(f"The mode {mode.name} belongs to no unit. Choose one.", (mode.id,), "warning")
        elif not feed_rate(mode):
            message = (
                f"The mode {mode.name} has no amounts, so it is never run. A unit may stand still at no cost."
            )
            yield Problem(message, (mode.id,), "warning")


def _stores(drawing: Drawing) -> Iterator[Problem]:
    inputs, plant, network = drawing.inputs, drawing.plant, drawing.network
    joined = {end for pair in plant.routes if not set(pair).isdisjoint(drawing.units) for end in pair}
    named = {row.target for row in drawing.study.deliveries}
    for piece in pieces_of(plant):
        if material_of(piece) is None and (piece.id in joined or piece.id in named):
            message = f"{piece.name} has no material, so nothing goes through it. Choose its material."
            yield Problem(message, (piece.id,), "incomplete" if piece.id in named else "warning")
    for tank in plant.tanks:
        if tank.id in network.store_of:
            yield from stray_stock(inputs, tank)
            room = max(tank.opening_level, tank.min_level)
            yield from stock_outside_limits(inputs, tank.but(capacity=room) if tank.unlimited else tank)
    for row, store in drawing.deliveries:
        if not is_open(store.out, row.time, row.time):
            when = f"A delivery arrives on {inputs.measures.moment(row.time)}"
            yield Problem(
                f"{when}, while {store.name} is out of service. Move one of them.", (row.id, *store.ids)
            )
    unlimited = [link for link in network.transfers if not link.limited]
    for supply in plant.supplies:
        if supply.id not in network.store_of or supply.max_amount is not None:
            continue
        source = network.store_of[supply.id]

        def after(id: str) -> list[str]:
            ends = (link.target for link in unlimited if id in link.store.ids)
            return [each for end in ends if not isinstance(end, str) for each in end.ids]

        for store in (network.store_of[id] for id in sorted(reachable([supply.id], after))):
            if store.value > source.value and min(store.most, store.max_closing) == float("inf"):
                message = (
                    f"What {supply.name} supplies is worth more in {store.name}, and neither has a limit."
                )
                yield Problem(f"{message} Give the supply a max amount.", (supply.id, *store.ids))


def _unit_states(drawing: Drawing) -> Iterator[Problem]:
    name, rows = drawing.inputs.name, drawing.study.unit_states
    counts = Counter(row.unit for row in rows)
    for row in rows:
        if not row.unit or not row.task:
            continue
        unit, task, about = name(row.unit), name(row.task), (row.id, row.unit)
        if counts.pop(row.unit, 1) > 1:
            yield Problem(f"{unit} is listed twice under Units at time 0. Keep one row.", about)
        elif (row.unit, row.task) not in drawing.operations:
            yield Problem(
                f"At time 0 {unit} has run {task}, which is not one of its tasks. Choose another.", about
            )
        elif drawing.openings[row.unit].running:
            yield Problem(
                f"{unit} has an opening mode, so its row under Units at time 0 is ignored.", about, "warning"
            )
        elif isinstance(drawing.inputs.row(row.task), Mode) and row.end > 0:
            yield Problem(
                f"{unit} is still running {task} at time 0. Make that its opening mode instead.", about
            )
        elif row.end > 0 and not row.amount:
            yield Problem(
                f"{task} is in {unit} at time 0 with no amount, so it gives nothing.", about, "warning"
            )
        if row.end > drawing.study.horizon:
            yield Problem(
                f"{task}, which is in {unit} at time 0, ends after the horizon. Lengthen the horizon.", about
            )


def _demands(drawing: Drawing) -> Iterator[Problem]:
    study, name, stores = drawing.study, drawing.inputs.name, drawing.network.stores
    told = set()
    for row, sources in drawing.shipments:
        if not sources and (row.material, row.source) not in told:
            told.add((row.material, row.source))
            material = name(row.material or "")
            fault = f"{name(row.source)} does not hold it" if row.source else "no tank or outlet holds it"
            message = (
                f"{material} is to be shipped, but {fault}. Draw an outlet or a tank with that material."
            )
            yield Problem(message, (row.id,))
    timed: list[Shipment | Delivery] = [*study.shipments, *study.deliveries]
    if later := [row.id for row in timed if row.time > study.horizon]:
        rows = counted(len(later), "shipment or delivery lies", "shipments or deliveries lie")
        yield Problem(f"{rows} beyond the horizon, where the plan does not look.", tuple(later), "warning")
    wanted = any(row.firm for row, _ in drawing.shipments) or any(
        not store.min_closing <= store.opening <= store.max_closing for store in stores
    )
    earning = (
        any(row.price or row.shortage_cost or row.late_cost for row, _ in drawing.shipments)
        or any(store.value and store.kind != "supply" for store in stores)
        or any(each.amount_cost < 0 or each.running_cost < 0 for each in drawing.operations.values())
    )
    forced = wanted or study.pins or study.deliveries or drawing.ties
    if drawing.operations and not forced and (study.objective == "makespan" or not earning):
        remedy = "Mark shipments as firm" if study.objective == "makespan" else "Give a product a price"
        message = (
            f"Nothing needs to be made, so the best plan is empty. {remedy}, or give an outlet a min demand."
        )
        yield Problem(message, (study.id,), "warning")


def _unused(drawing: Drawing) -> Iterator[Problem]:
    plant, network = drawing.plant, drawing.network
    pieces = {*drawing.units, *network.store_of}
    batch_units = {unit.id for unit in plant.batch_units}
    flowing, in_batches = set[str](), set[str]()
    for pair, route in plant.routes.items():
        if pieces.issuperset(pair):
            (flowing if batch_units.isdisjoint(pair) else in_batches).update(route.line_ids)
    modes = [each.row for each in drawing.operations.values() if each.continuous]
    # A batch is moved in no time, so no rate can limit it.
    ignored = dict.fromkeys(in_batches - flowing, ("max_rate",))
    ignored |= {tank.id: ("capacity",) for tank in plant.tanks if tank.unlimited}
    yield from unused_limits(drawing.inputs, [*pieces, *flowing, *in_batches, *modes], ignored)
    for line in plant.lines:
        if line.max_rate is not None and line.id in flowing and line.id in in_batches:
            limit = f"The max rate of the line {drawing.inputs.name(line.id)} holds only for steady flows"
            yield Problem(f"{limit}: batches pass through it in no time.", (line.id,), "warning")
