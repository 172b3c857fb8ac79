"""The crude study's own tab: the operations that the drawing allows, and which exclude each other."""

from collections import Counter, defaultdict
from typing import Any, cast

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView, QVBoxLayout

from ullage.solving.checks import find_problems
from ullage.solving.study import Inputs
from ullage.studies.crude import KIND
from ullage.studies.crude.data import CrudePlan, CrudeStudy
from ullage.studies.crude.problem import build
from ullage.studies.crude.problem.site import Kind
from ullage.studies.crude.problem.superstructure import count_operations, exclusions, operations
from ullage_gui.base.document import Document
from ullage_gui.base.grids.cells import ROOT, Index, Role
from ullage_gui.base.page import empty_notice, plain_label, tooltip
from ullage_gui.base.tabs import StudyParts, Tab, TabPage
from ullage_gui.base.theme import faded, theme

_MOST_OPERATIONS = 1500
_CELL = 24
_HINT = "A dot marks two operations that cannot run at the same time. Choose a row to see why."


class Exclusions(QAbstractTableModel):
    """A row for each operation: how often the schedule on show uses it, then a column for each operation."""

    def __init__(self, inputs: Inputs[CrudeStudy], plan: CrudePlan | None) -> None:
        super().__init__()
        site = build(inputs)
        listed = operations(site) if count_operations(site) <= _MOST_OPERATIONS else []
        listed.sort(key=lambda operation: (-operation.kind, operation.sources, operation.target))
        self.ends = [
            (
                *((site.parcels if kind is Kind.UNLOADING else site.tanks)[source].id for source in sources),
                (site.cdus if kind is Kind.FEED else site.tanks)[target].id,
            )
            for kind, sources, target in listed
        ]
        self.names = [
            f"{' + '.join(map(inputs.name, ends[:-1]))} → {inputs.name(ends[-1])}" for ends in self.ends
        ]
        self.reasons: list[dict[int, str]] = [{} for _ in listed]
        for one, other, reason in exclusions(site, listed):
            self.reasons[one][other] = self.reasons[other][one] = reason
        together = defaultdict(list)
        for number, each in enumerate(plan.transfers if plan else ()):
            joint = any(cdu.id == each.target for cdu in site.cdus)
            together[each.target, each.start if joint else number].append(each.source)
        self._uses = Counter((frozenset(sources), target) for (target, _), sources in together.items())

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.names)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.names) + 1

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        down = orientation == Qt.Orientation.Vertical
        if role == Role.DisplayRole:
            return f"{section + 1}   {self.names[section]}" if down else str(section or "Used")
        if role == Role.ToolTipRole and not down:
            return tooltip(self.names[section - 1] if section else "How often the schedule on show uses it")
        return None

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, other = index.row(), index.column() - 1
        reason = self.reasons[row].get(other)
        if role == Role.DisplayRole:
            *sources, target = self.ends[row]
            return str(self._uses[frozenset(sources), target] or "") if other < 0 else "●" if reason else ""
        if role == Role.BackgroundRole and (reason or other == row):
            return faded(theme().accent if reason else theme().faint_ink, 0.25)
        if role == Role.ToolTipRole and reason:
            return tooltip(f"{self.names[row]}\n{self.names[other]}\n{reason}.")
        return Qt.AlignmentFlag.AlignCenter if role == Role.TextAlignmentRole else None

    def explanation(self, row: int) -> str:
        counts = Counter(self.reasons[row].values())
        why = " ".join(f"{reason} ({count})." for reason, count in counts.items())
        return f"{self.names[row]} excludes {len(self.reasons[row])} of the other operations. {why}"


class SuperstructurePage(TabPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.exclusions: Exclusions | None = None
        self.caption = plain_label(wrap=True)
        self.caption.setMargin(8)
        self.notice = empty_notice()
        self.table = QTableView()
        self.table.setAccessibleName("Operations that exclude each other")
        self.table.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.table.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        for header in (self.table.horizontalHeader(), self.table.verticalHeader()):
            header.setMinimumSectionSize(_CELL)
            header.setDefaultSectionSize(_CELL)
            header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.caption)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.notice, 1)
        self._shown: tuple[object, ...] = ()

    def refresh(self) -> None:
        document = self.document
        if not isinstance(document.study, CrudeStudy):
            return
        plan = cast(CrudePlan | None, document.result.plan if document.result else None)
        if self._shown == (document.inputs, plan):
            return
        self._shown = (document.inputs, plan)
        inputs = document.project.inputs(
            document.study.but(pins=(), outages=(), calendar=(), frozen_until=None)
        )
        missing = [problem for problem in find_problems(KIND, inputs) if problem.severity == "incomplete"]
        self._show(None if missing else Exclusions(cast(Inputs[CrudeStudy], inputs), plan))
        too_many = f"The drawing allows more than {_MOST_OPERATIONS:,} operations, which is too many to show."
        self.notice.setText(
            f"The operations appear once the drawing is whole.\n\n{missing[0].message}"
            if missing
            else too_many
        )

    def _show(self, model: Exclusions | None) -> None:
        row = (
            self.table.currentIndex().row()
            if self.exclusions and model and self.exclusions.ends == model.ends
            else -1
        )
        self.table.setModel(model)
        self.exclusions = model
        filled = bool(model and model.names)
        self.table.setVisible(filled)
        self.caption.setVisible(filled)
        self.notice.setVisible(not filled)
        if model and filled:
            digit = self.fontMetrics().horizontalAdvance("0")
            self.table.horizontalHeader().setDefaultSectionSize(digit * len(str(len(model.names))) + 14)
            self.table.setColumnWidth(0, 7 * digit)
            self.table.selectRow(row)
            self.caption.setText(model.explanation(row) if row >= 0 else _HINT)
            self.table.selectionModel().currentRowChanged.connect(self._choose)

    def _choose(self, index: QModelIndex) -> None:
        if self.exclusions and index.isValid():
            self.caption.setText(self.exclusions.explanation(index.row()))
            self.document.select(self.exclusions.ends[index.row()][:1])


PARTS = StudyParts(after_data=(Tab("Superstructure", SuperstructurePage),))
