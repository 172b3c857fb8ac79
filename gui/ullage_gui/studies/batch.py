"""The By order tab: the plan with a lane for each order."""

from dataclasses import replace

from ullage.solving.result import Result
from ullage.studies.batch.by_order import by_order
from ullage_gui.charts.gantt import GanttRows
from ullage_gui.charts.schedule import SchedulePage
from ullage_gui.theme import Colours


class OrdersPage(SchedulePage):
    def gantt_rows(self, result: Result, colours: Colours) -> GanttRows:
        turned = replace(result)
        vars(turned).update(verdict=result.verdict, report=by_order(result.report))
        return GanttRows(turned, colours)


TABS = (("By order", OrdersPage),)
