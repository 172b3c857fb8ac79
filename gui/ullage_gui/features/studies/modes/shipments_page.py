"""The Shipments tab: the shipment plan as a calendar of tanks."""

from PySide6.QtWidgets import QVBoxLayout

from ullage.studies.modes.data import ModesStudy
from ullage_gui.base.document import Document
from ullage_gui.base.grids.input_grid import InputPage
from ullage_gui.base.grids.matrix import Matrix
from ullage_gui.base.page import empty_notice, plain_label
from ullage_gui.features.studies.modes.sheets import ShipmentSheet


class ShipmentsPage(InputPage):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.plan = Matrix(document, "Change shipments")
        self.grids = (self.plan,)
        self._help = plain_label(faint=True, wrap=True)
        self._notice = empty_notice("Draw the tanks on the flowsheet first.")
        column = QVBoxLayout(self)
        column.addWidget(self._help)
        column.addWidget(self.plan, 1)
        column.addWidget(self._notice, 1)

    def refresh(self) -> None:
        project, study = self.document.project, self.document.study
        self.plan.show_sheet(
            ShipmentSheet(self.document.cells(), study) if isinstance(study, ModesStudy) else None
        )
        self._help.setText(
            f"What leaves each tank in each period ({project.measures.amount}). A delivery into a tank is "
            "negative. Type, or paste a block from a spreadsheet."
        )
        for widget in (self._help, self.plan):
            widget.setVisible(bool(project.plant.tanks))
        self._notice.setVisible(not project.plant.tanks)
