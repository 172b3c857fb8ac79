"""The Superstructure tab: the network of materials and tasks, and why a unit cannot run a task."""

from PySide6.QtWidgets import QVBoxLayout

from ullage.solving.study import Inputs
from ullage.studies.production.data import ProductionStudy
from ullage_gui.base.document import Document
from ullage_gui.base.page import empty_notice, plain_label
from ullage_gui.base.picture import Picture
from ullage_gui.base.tabs import Served, TabPage
from ullage_gui.base.theme import LIGHT, forced
from ullage_gui.features.charts.box_diagram import Canvas
from ullage_gui.features.studies.production.diagram import Diagram, picture_of

_MOST_LINES = 5
_HINT = "Each task stands between what it takes and what it gives, with the units that run it. Click one to see more."


class SuperstructurePage(TabPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.diagram: Diagram | None = None
        self._inputs: Inputs[ProductionStudy] | None = None
        self.canvas, self.caption = Canvas(document), plain_label(wrap=True)
        self.caption.setMargin(8)
        self._notice = empty_notice(
            "The network of materials and tasks appears once there is a task. Add one under Recipes."
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.canvas, 1)
        column.addWidget(self.caption)
        column.addWidget(self._notice, 1)
        document.selection_changed.connect(self.invalidate)

    def refresh(self) -> None:
        project, study = self.document.project, self.document.study
        if not isinstance(study, ProductionStudy):
            return
        inputs = Inputs(project.measures, project.plant, study)
        if self.diagram is None or inputs != self._inputs:
            self._inputs, self.diagram = inputs, Diagram(inputs)
            if self.diagram.boxes:
                self.canvas.show_diagram(self.diagram)
        self._notice.setVisible(not self.diagram.boxes)
        for widget in (self.canvas, self.caption):
            widget.setVisible(bool(self.diagram.boxes))
        chosen = next((id for id in self.document.selection if id in self.diagram.boxes), None)
        lines = [self.diagram.words(each) for each, obstacles in self.diagram.obstacles.items() if obstacles]
        lines = self.diagram.details(chosen) if chosen else lines or [_HINT]
        more = [f"And {len(lines) - _MOST_LINES} more."] * (len(lines) > _MOST_LINES)
        self.caption.setText("\n".join([*lines[:_MOST_LINES], *more]))

    def serves(self) -> Served:
        return self.canvas.serves()

    def picture(self) -> Picture | None:
        with forced(LIGHT):
            return picture_of(self._inputs) if self._inputs else None
