"""A flowsheet painted without a window."""

from dataclasses import replace

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from ullage.project.editing import place_new_equipment
from ullage.project.model import Project
from ullage.solving.result import Result
from ullage_gui.base.picture import Picture
from ullage_gui.base.theme import LIGHT, forced
from ullage_gui.features.flowsheet.overlay import Overlay, overlay_of
from ullage_gui.features.flowsheet.scene import FlowsheetScene


def paint_flowsheet(
    painter: QPainter, target: QRectF, project: Project, overlay: Overlay | None = None
) -> None:
    """Paint the whole drawing in the middle of `target`, as large as it fits."""
    scene = FlowsheetScene()
    scene.show_project(project, overlay)
    source = scene.extent().adjusted(-10, -10, 10, 10)
    fitted = QRectF(target.topLeft(), source.size().scaled(target.size(), Qt.AspectRatioMode.KeepAspectRatio))
    fitted.moveCenter(target.center())
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
    scene.render(painter, fitted, source)


def flowsheet_picture(project: Project, result: Result | None) -> Picture:
    """The plant as it was when the result was found, and what the result makes of it."""
    from ullage.tables.exporting import FLOWSHEET

    if result is not None and result.inputs.plant != project.plant:
        plant = result.inputs.plant
        layout = {id: place for id, place in project.layout.items() if id in plant.equipment}
        project = place_new_equipment(
            replace(project, plant=plant, measures=result.inputs.measures, layout=layout)
        )
    # A schedule has no one moment to show, so its drawing has the opening stocks.
    timeless = result is not None and (result.report.badges or result.report.line_flows)
    scene = FlowsheetScene()
    with forced(LIGHT):
        scene.show_project(project, overlay_of(project, result if timeless else None, 0.0))
    source = scene.extent().adjusted(-10, -10, 10, 10)
    target = QRectF(0, 0, source.width(), source.height())
    return Picture(FLOWSHEET, source.size(), lambda painter: scene.render(painter, target, source))
