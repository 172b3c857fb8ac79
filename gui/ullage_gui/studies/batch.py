"""The By order tab: the plan with a lane for each order."""

from ullage.solving.result import Result
from ullage.studies.batch.by_order import by_order
from ullage_gui.charts.gantt import GanttRows
from ullage_gui.charts.schedule import SchedulePage
from ullage_gui.theme import Colours


class OrdersPage(SchedulePage):
    def gantt_rows(self, result: Result, colours: Colours) -> GanttRows:
        return GanttRows(result.carrying(report=by_order(result.report)), colours)


SCHEDULE_TABS = (("By order", OrdersPage),)
