"""The By order tab: the plan with a lane for each order."""

from dataclasses import replace

from ullage.solving.result import Result
from ullage.studies.batch.report.by_order import by_order
from ullage_gui.base.picture import Picture
from ullage_gui.base.tabs import StudyParts, Tab
from ullage_gui.base.theme import Colours
from ullage_gui.features.charts.gantt import GanttRows
from ullage_gui.features.desk.schedule import SchedulePage


def _turned(result: Result) -> Result:
    return result.carrying(report=by_order(result.report))


class OrdersPage(SchedulePage):
    def gantt_rows(self, result: Result, colours: Colours) -> GanttRows:
        return GanttRows(_turned(result), colours)

    def picture(self) -> Picture | None:
        from ullage_gui.features.charts.pictures import whole_schedule

        result = self.document.result
        picture = whole_schedule(result and _turned(result))
        return picture and replace(picture, title=self.title)


PARTS = StudyParts(after_schedule=(Tab("By order", OrdersPage),))
