"""The Changeovers tab: one unit's times and costs, from each of its tasks to each."""

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout

from ullage.solving.study import Inputs
from ullage.studies.production.data import ProductionStudy
from ullage.studies.production.drawing.operations import operations_of
from ullage_gui.base.document import Document
from ullage_gui.base.fields.editors import Chooser
from ullage_gui.base.grids.input_grid import InputPage
from ullage_gui.base.grids.matrix import Matrix, under_help
from ullage_gui.base.page import empty_notice, plain_label
from ullage_gui.features.studies.production.sheets import ChangeoverSheet


class ChangeoversPage(InputPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.unit: str | None = None
        self.unit_chooser = Chooser()
        self.unit_chooser.setMinimumContentsLength(14)
        self.times, self.costs = (
            Matrix(document, "Change changeover time"),
            Matrix(document, "Change changeover cost"),
        )
        self.grids = (self.times, self.costs)
        self._helps = [plain_label(faint=True, wrap=True) for _ in self.grids]
        self._panes = [under_help(help, matrix) for help, matrix in zip(self._helps, self.grids, strict=True)]
        self._notice = empty_notice("Give a unit some tasks under Recipes first.")
        bar = QHBoxLayout()
        bar.addWidget(plain_label("Unit"))
        bar.addWidget(self.unit_chooser)
        bar.addStretch()
        column = QVBoxLayout(self)
        column.addLayout(bar)
        for part in (*self._panes, self._notice):
            column.addWidget(part, 1)
        self.unit_chooser.activated.connect(
            lambda index: document.select([self.unit_chooser.itemData(index)])
        )
        document.selection_changed.connect(self.invalidate)

    def refresh(self) -> None:
        project, study = self.document.project, self.document.study
        if not isinstance(study, ProductionStudy):
            return
        tasks: dict[str, list[str]] = {}
        for each in operations_of(Inputs(project.measures, project.plant, study)):
            tasks.setdefault(each.unit, []).append(each.task)
        self.unit = next((id for id in (*self.document.selection, self.unit, *tasks) if id in tasks), None)
        self.unit_chooser.offer([(project.name(id), id) for id in tasks])
        self.unit_chooser.setCurrentIndex(self.unit_chooser.findData(self.unit))
        for matrix, field in ((self.times, "time"), (self.costs, "cost")):
            cells = self.document.cells()
            matrix.show_sheet(
                ChangeoverSheet(cells, study, self.unit, tasks[self.unit], field) if self.unit else None
            )
        self._helps[0].setText(
            f"Times ({project.measures.time}). Where a cell is empty, a more general row of Data ▸ Changeovers "
            "holds, or else the unit's set-up time."
        )
        self._helps[1].setText(f"Costs ({project.measures.money}).")
        self._notice.setVisible(not tasks)
        for pane in self._panes:
            pane.setVisible(bool(tasks))
