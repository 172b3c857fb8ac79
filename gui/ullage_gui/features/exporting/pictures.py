"""Every picture of a project and its result, for reports and the command line."""

from ullage.project.model import Project
from ullage.solving.result import Result
from ullage.solving.wording.exhibits import progress_plot
from ullage_gui.base.picture import Picture, picture_of_plan
from ullage_gui.features.charts.legend import report_colours
from ullage_gui.features.charts.pictures import chart_picture, schedule_pictures
from ullage_gui.features.flowsheet.picture import flowsheet_picture
from ullage_gui.features.studies import study_parts


def pictures(project: Project, result: Result | None, paged: bool = False) -> list[Picture]:
    """The flowsheet and, with a result, its charts. For a report on paper they are `paged`."""
    found = [flowsheet_picture(project, result)]
    if result is None or result.plan is None:
        return found
    found += study_pictures(result)
    if result.report.horizon > 0:
        found += schedule_pictures(result, paged)
    charts = [*result.report.charts, *([progress_plot(result)] if result.log.progress else [])]
    return found + [chart_picture(each, result.inputs.measures, report_colours(result)) for each in charts]


def study_pictures(result: Result) -> list[Picture]:
    """The diagrams of a study's own tabs."""
    made = (picture_of_plan(make, result) for make in study_parts(result.kind.name).pictures)
    return [picture for picture in made if picture]
