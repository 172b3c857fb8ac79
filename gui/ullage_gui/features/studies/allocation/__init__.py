"""The allocation study's own tab, and its picture for reports."""

from collections.abc import Callable
from typing import Any, cast

from PySide6.QtCore import QSizeF
from PySide6.QtGui import QPainter

from ullage.solving.result import Result
from ullage.studies.allocation.data import AllocationPlan
from ullage_gui.features.studies.allocation.diagram import Diagram
from ullage_gui.features.studies.allocation.page import SuperstructurePage


def superstructure_picture(result: Result) -> tuple[str, QSizeF, Callable[[QPainter], None]] | None:
    if not isinstance(result.plan, AllocationPlan):
        return None
    diagram = Diagram(cast(Any, result.inputs), result.plan.design)
    return "Superstructure", diagram.size, diagram.paint


TABS = (("Superstructure", SuperstructurePage),)
RESULT_TAB = "Superstructure"
PICTURES = (superstructure_picture,)
