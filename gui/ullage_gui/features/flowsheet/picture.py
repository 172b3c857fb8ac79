"""A flowsheet painted without a window."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter

from ullage.project.model import Project
from ullage_gui.features.flowsheet.overlay import Overlay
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
