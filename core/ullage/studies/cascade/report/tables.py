"""The tables of a cascade plan."""

from ullage.plant.tank import Tank
from ullage.solving.reports.report import END, START, Heading, ResultTable
from ullage.solving.study import Inputs
from ullage.studies.cascade.data import CascadeStudy
from ullage.studies.cascade.replay import CascadeVerdict, Spill


def liftings_table(inputs: Inputs[CascadeStudy], verdict: CascadeVerdict) -> ResultTable:
    headings = [
        Heading("period", "Period"),
        Heading("stream", "Stream"),
        Heading("due", "Due", "{amount}"),
        Heading("lifted", "Lifted", "{amount}"),
        Heading("shortfall", "Shortfall", "{amount}"),
        Heading("cost", "Cost", "{money}"),
    ]
    rows = [
        {
            "period": each.lifting.period,
            "stream": inputs.name(each.lifting.stream or ""),
            "due": each.lifting.amount,
            "lifted": each.lifting.amount - each.shortfall,
            "shortfall": each.shortfall,
            "cost": each.cost,
        }
        for each in sorted(verdict.deliveries, key=lambda each: each.lifting.period)
    ]
    return ResultTable("liftings", "Liftings", headings, rows)


def spills_table(inputs: Inputs[CascadeStudy], spells: list[list[Spill]]) -> ResultTable:
    headings = [
        START,
        END,
        Heading("tank", "Tank"),
        Heading("stream", "Stream"),
        Heading("amount", "Spilt", "{amount}"),
        Heading("cost", "Cost", "{money}"),
    ]
    rows = [
        {
            "start": spell[0].period - 1,
            "end": spell[-1].period,
            "tank": spell[0].tank.name,
            "stream": inputs.name(spell[0].tank.material or ""),
            "amount": sum(spill.amount for spill in spell),
            "cost": sum(spill.cost for spill in spell),
        }
        for spell in sorted(spells, key=lambda spell: spell[0].period)
    ]
    return ResultTable("spills", "Spills", headings, rows)


def levels_table(inputs: Inputs[CascadeStudy], verdict: CascadeVerdict, tanks: list[Tank]) -> ResultTable:
    # A tank may be called anything, even "time", so its key is set apart.
    keys = {tank.id: f"level of {tank.name}" for tank in tanks}
    headings = [Heading("time", "Time", "{time}", moment=True)]
    headings += [Heading(keys[tank.id], tank.name, "{amount}") for tank in tanks]
    rows = [
        {"time": time, **{key: verdict.levels[id][time] for id, key in keys.items()}}
        for time in range(inputs.study.periods + 1)
    ]
    return ResultTable("levels", "Tank levels", headings, rows)
