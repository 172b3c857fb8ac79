"""The Superstructure tab: what belongs to the schedule, what to the plan, and the prices between them."""

from PySide6.QtWidgets import QVBoxLayout

from ullage_gui.base.document import Document
from ullage_gui.base.page import empty_notice
from ullage_gui.base.picture import Picture, picture_of_plan
from ullage_gui.base.summary import Summary, empty_text
from ullage_gui.base.tabs import Served, TabPage
from ullage_gui.features.charts.box_diagram import Canvas
from ullage_gui.features.studies.refinery.diagram import Diagram, superstructure_picture
from ullage_gui.features.studies.refinery.structure import structure_of


class SuperstructurePage(TabPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.summary, self.notice, self.canvas = Summary(document), empty_notice(), Canvas(document)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.summary)
        column.addWidget(self.notice, 1)
        column.addWidget(self.canvas, 1)

    def refresh(self) -> None:
        """After an edit the drawing is shown as it now stands, without the figures of the older result."""
        document, inputs, result = self.document, self.document.inputs, self.document.result
        self.summary.refresh()
        self.notice.setText(empty_text(document))
        drawn = inputs is not None and inputs.study.kind == "refinery" and bool(inputs.plant.equipment)
        self.notice.setVisible(not drawn)
        self.canvas.setVisible(drawn)
        if inputs and drawn:
            current = result if result and document.project.is_current(result) else None
            self.canvas.show_diagram(Diagram(structure_of(inputs, current)))

    def serves(self) -> Served:
        return self.canvas.serves()

    def picture(self) -> Picture | None:
        return picture_of_plan(superstructure_picture, self.document.result) or super().picture()
