"""Which lines may be drawn."""

from ullage.plant.line import Line
from ullage.plant.plant import Plant
from ullage.plant.record import Equipment


def impossible_line(source: Equipment, target: Equipment) -> str | None:
    """Why no line can run between these two, whatever else is drawn."""
    if source.id == target.id:
        return f"A line cannot run from {source.name} to itself."
    for end in (source, target):
        if not end.has_inlet and not end.has_outlet:
            return f"{end.name} takes no lines: the heat study finds its matches."
    if not source.has_outlet:
        return f"{source.name} is where material leaves the plant, so no line can start there."
    if not target.has_inlet:
        return f"{target.name} is where material enters the plant, so no line can end there."
    return None


def duty(line: Line) -> tuple[str, str, str | None]:
    """Two lines between the same ends must carry different things."""
    return line.source, line.target, line.material


def refusal(plant: Plant, line: Line) -> str | None:
    """Why this line cannot join the plant, or None if it can."""
    source, target = plant.equipment[line.source], plant.equipment[line.target]
    ends = duty(line)
    if any(duty(other) == ends and other.id != line.id for other in plant.lines):
        return f"{source.name} already has a line to {target.name}."
    return impossible_line(source, target)
