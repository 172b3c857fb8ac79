"""What the flowsheet shows beyond the steel: opening stocks, or a plan at the time cursor."""

from collections import defaultdict
from dataclasses import dataclass, field

from ullage.plant.measures import figure
from ullage.project.model import Project
from ullage.solving.reports.charts import value_at
from ullage.solving.result import Result


@dataclass
class Overlay:
    stocks: dict[str, list[tuple[str, float]]] = field(default_factory=dict)
    """For each tank, (colour key, amount) from the bottom."""
    details: dict[str, str] = field(default_factory=dict)
    active: set[str] = field(default_factory=set)
    """Equipment and lines that are at work."""
    widths: dict[str, float] = field(default_factory=dict)
    fade_the_rest: bool = False


def overlay_of(project: Project, result: Result | None, time: float) -> Overlay:
    overlay = Overlay(stocks={tank.id: list(tank.content.items()) for tank in project.plant.tanks})
    if result is not None:
        _add_plan(overlay, result, time)
    for tank in project.plant.tanks:
        level = round(sum(amount for _, amount in overlay.stocks[tank.id]), 4)
        overlay.details.setdefault(tank.id, project.measures.quantity(level, digits=4))
    if any(study.kind == "allocation" for study in project.studies):
        for unit in project.plant.batch_units:
            overlay.details.setdefault(unit.id, f"{unit.volume:g} m³, floor {unit.floor}")
    for stream in project.plant.streams:
        ends = [each for each in (stream.supply_temperature, stream.target_temperature) if each is not None]
        if ends:
            text = " → ".join(dict.fromkeys(figure(each, 4) for each in ends))
            overlay.details.setdefault(stream.id, f"{text} {project.measures.temperature}")
    return overlay


def _add_plan(overlay: Overlay, result: Result, time: float) -> None:
    report = result.report
    overlay.details |= report.badges
    overlay.active |= {*report.badges, *report.used_lines}
    overlay.fade_the_rest = bool(overlay.active)
    widest = max(report.line_flows.values(), default=0.0)
    overlay.widths = {id: 1.4 + 6 * flow / widest for id, flow in report.line_flows.items() if flow > 0}
    for track in report.tracks:
        if track.is_level and track.equipment:
            layers = [each for each in track.series if each.style == "area"] or track.series[:1]
            overlay.stocks[track.equipment] = [(each.colour, value_at(each, time) or 0.0) for each in layers]
    if report.badges:
        return
    doing: dict[str, list[str]] = defaultdict(list)
    for task in (*report.tasks, *report.extra_bars):
        running = task.start <= time < task.end or time == task.end == report.horizon
        if running and task.style == "solid":
            overlay.active.update(task.lines)
            doing[task.lane].append(task.caption or task.label)
    for id, captions in doing.items():
        overlay.active.add(id)
        if id not in overlay.stocks:
            overlay.details[id] = ", ".join(dict.fromkeys(captions))
