"""The cells of the three matrices: a unit's modes, its changeovers, and the shipment plan."""

from collections import defaultdict
from dataclasses import dataclass

from ullage.plant.modes import Mode
from ullage.project import editing
from ullage.project.model import Project, TableAddress
from ullage.project.text.cells import Cells
from ullage.project.text.numbers import number_text, read_number
from ullage.studies.modes.data import ModesStudy, Shipment
from ullage.studies.modes.drawing import Drawing


def _with_entry(project: Project, mode: str, field: str, key: str, value: float) -> Project:
    entries = getattr(project.rows[mode], field) | {key: value}
    return editing.set_fields(project, {mode: {field: {id: each for id, each in entries.items() if each}}})


@dataclass(frozen=True)
class _Term:
    title: str
    field: str
    key: str | None = None


class YieldSheet:
    """A column for each mode. The materials are those that the unit's lines reach, or its modes name."""

    def __init__(self, cells: Cells, unit: str, modes: list[Mode]) -> None:
        project, self._decimal, self._modes = cells.project, cells.decimal, modes
        plant, unit_of = project.plant, project.measures.unit
        stores = Drawing(plant).stores
        self._terms = [_Term("Name", "name")]
        for field, verb in (("consumes", "Consumes"), ("produces", "Produces")):
            named = {material for mode in modes for material in getattr(mode, field)}
            named |= {
                store.material
                for store in stores
                if unit in (store.drawn_by if field == "consumes" else store.filled_by)
            }
            self._terms += [
                _Term(f"{verb} {material.name} ({unit_of('{amount}/{time}')})", field, material.id)
                for material in plant.materials
                if material.id in named
            ]
        for resource in plant.resources:
            title = f"Uses {resource.name} ({resource.unit})" if resource.unit else f"Uses {resource.name}"
            self._terms.append(_Term(title, "resources", resource.id))
        self._terms.append(_Term(unit_of("Running cost ({money}/{time})"), "running_cost"))
        self._terms.append(_Term(unit_of("Start-up cost ({money})"), "startup_cost"))
        self.row_titles = [term.title for term in self._terms]
        self.column_titles = [mode.name for mode in modes]

    def text(self, row: int, column: int) -> str:
        term = self._terms[row]
        value = getattr(self._modes[column], term.field)
        value = value.get(term.key) if term.key else value
        return value if isinstance(value, str) else number_text(value, self._decimal) if value else ""

    def written(self, project: Project, row: int, column: int, text: str) -> Project:
        term, mode = self._terms[row], self._modes[column].id
        if term.field == "name":
            return editing.set_fields(project, {mode: {"name": text}})
        value = read_number(text or "0", self._decimal)
        if term.key:
            return _with_entry(project, mode, term.field, term.key, value)
        return editing.set_fields(project, {mode: {term.field: value}})


class ChangeoverSheet:
    def __init__(self, cells: Cells, modes: list[Mode]) -> None:
        self._decimal, self._modes = cells.decimal, modes
        self.row_titles = [f"From {mode.name}" for mode in modes]
        self.column_titles = [f"To {mode.name}" for mode in modes]

    def text(self, row: int, column: int) -> str | None:
        cost = self._modes[row].changeover_costs.get(self._modes[column].id)
        return None if row == column else number_text(cost, self._decimal) if cost else ""

    def written(self, project: Project, row: int, column: int, text: str) -> Project:
        cost = read_number(text or "0", self._decimal)
        return _with_entry(project, self._modes[row].id, "changeover_costs", self._modes[column].id, cost)


class ShipmentSheet:
    """A row for each period and a column for each tank. A cell is the sum of its shipments."""

    def __init__(self, cells: Cells, study: ModesStudy) -> None:
        self._decimal, self._tanks = cells.decimal, cells.project.plant.tanks
        self._address = TableAddress("shipments", study.id)
        self._shipments: dict[tuple[str | None, int], list[Shipment]] = defaultdict(list)
        for shipment in study.shipments:
            self._shipments[shipment.tank, shipment.period].append(shipment)
        measures = cells.project.measures
        self.row_titles = [
            f"{time + 1}   {measures.moment(time).removesuffix(' 00:00')}"
            if measures.start
            else f"Period {time + 1}"
            for time in range(study.periods)
        ]
        held = (cells.project.name(tank.material) if tank.material else "" for tank in self._tanks)
        self.column_titles = [
            tank.name if material in tank.name else f"{tank.name}\n{material}"
            for tank, material in zip(self._tanks, held, strict=True)
        ]

    def text(self, row: int, column: int) -> str:
        found = self._shipments.get((self._tanks[column].id, row + 1))
        return number_text(sum(each.amount for each in found), self._decimal) if found else ""

    def written(self, project: Project, row: int, column: int, text: str) -> Project:
        tank, amount = self._tanks[column].id, read_number(text or "0", self._decimal)
        old = [each.id for each in self._shipments.get((tank, row + 1), ())]
        if amount and old:
            project = editing.set_fields(project, {old.pop(0): {"amount": amount}})
        elif amount:
            new = editing.revised(Shipment(tank=tank, period=row + 1), amount=amount)
            project = editing.add_rows(project, self._address, [new])
        return editing.remove_rows(project, old) if old else project
