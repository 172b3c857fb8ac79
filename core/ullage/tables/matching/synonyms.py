"""Other words for the fields, by the field's name in any table."""

from ullage.plant.columns import Column

SHORT_FORMS = {
    "minimum": "min", "maximum": "max", "temp": "temperature", "sulfur": "sulphur", "qty": "quantity",
    "press": "pressure", "number": "no", "nr": "no", "num": "no",
}  # fmt: skip
_OTHER_NAMES = {
    "name": "tag, id, equipment, vessel, ship, vessel name, ship name, tag no",
    "content": "level, stock, inventory, opening level, opening inventory, initial stock, initial level, "
    "initial inventory, current level, current stock, amount, quantity, volume",
    "amount": "quantity, volume",
    "period": "date, day, week, month, due, due date, ship date, delivery date, lifting date",
    "first_period": "from, start, first day, from date, start date",
    "last_period": "to, until, end, last day, to date, end date",
    "capacity": "max level, max stock, max volume, tank size",
    "min_level": "heel, safety stock, min stock, min volume",
    "material": "crude, product, grade",
    "family": "product family, product group",
    "equipment": "unit, tank, machine, tag, asset",
    "unit": "equipment, machine, reactor",
    "stream": "product, material, grade",
    "berth": "jetty, dock",
    "target": "tank, destination, into, to tank",
    "before": "previous, from product, from task, from family, from grade",
    "after": "next, to product, to task, to family, to grade",
    "takes": "input, inputs",
    "gives": "output, outputs",
    "min_batch": "min, min size, min batch size",
    "max_batch": "max, max size, max batch size, batch size",
    "price": "unit price, sales price",
    "arrival": "eta, eta date, eta time, arrives",
    "release": "released, ready, ready date, earliest start, available from",
    "due": "deadline, due by, delivery, delivery date, required by",
    "start": "from, begin, starts, first day, out from",
    "end": "until, finish, ends, last day, through, back",
    "time": "duration, batch time, processing time, cleaning time",
    "minutes": "time",
    "cost": "price, purchase price",
    "weight": "priority",
    "type": "kind, stream type, hot or cold, hot cold, h c",
    "supply_temperature": "ts, t in, t supply, inlet temperature, supply, inlet, temperature in, t start, "
    "start temperature, initial temperature",
    "target_temperature": "tt, t out, t target, outlet temperature, target, outlet, temperature out, t end, "
    "end temperature, final temperature",
    "heat_capacity_flow": "cp, fcp, mcp, heat capacity flow rate, heat capacity rate, specific heat, "
    "specific heat capacity",
    "duty": "heat load, heat duty, heat flow, load, q, delta h, dh, enthalpy change",
    "temperature_shift": "delta t cont, dt cont, delta t contribution, dt contribution, delta t min 2, dt min 2",
}


def words_of_like_meaning(column: Column) -> list[str]:
    if column.moment and column.name == "time":
        return [
            "when",
            "arrival",
            "eta",
            "date",
            "day",
            "week",
            "due",
            "due date",
            "ship date",
            "delivery date",
        ]
    if column.name == "unit" and not column.refers:
        # A unit of measure.
        return []
    return _OTHER_NAMES[column.name].split(", ") if column.name in _OTHER_NAMES else []


def other_forms(column: Column) -> list[str]:
    """The field's own title, as people lengthen it or turn it round: "Due date", "Level min"."""
    first, _, rest = column.title.partition(" ")
    forms = [f"{rest} {first}"] if first in ("Min", "Max") else []
    if column.moment:
        forms += [
            f"{column.title} {word}" for word in ("date", "time", "day", "at", "date time", "date and time")
        ]
        forms += [f"{word} of {column.title}" for word in ("date", "time")]
    if column.kind == "reference":
        forms += [f"{column.title} {word}" for word in ("name", "no", "id")]
    return forms
