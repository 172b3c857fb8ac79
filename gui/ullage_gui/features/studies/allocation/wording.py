"""What the superstructure says of a block, of a unit in it, and of a design."""

from ullage.plant.batch_unit import BatchUnit
from ullage.plant.measures import figure
from ullage.studies.allocation.drawing import forced_anywhere, objections
from ullage_gui.features.studies.allocation.diagram import Diagram
from ullage_gui.features.studies.allocation.grid import Cell

KEY = "○ eligible   ● in the design   – not eligible   ✕ forbidden   □ forced.  Click any mark to see why."
_TASKS_LISTED = 15


def cell_text(diagram: Diagram, cell: Cell) -> str:
    inputs, block = diagram.inputs, diagram.blocks[cell.block]
    unit = inputs.row(cell.unit)
    assert isinstance(unit, BatchUnit)
    if reasons := objections(inputs, unit, block.tasks):
        return f"{unit.name} is not eligible for {block.title}. {' '.join(reasons)}"
    if unit.id in block.forbidden:
        return f"{unit.name} suits {block.title}, but you have forbidden it."
    sentences = [f"{unit.name} is eligible for {block.title}."]
    if unit.id in block.forced or unit.id in forced_anywhere(inputs.study):
        sentences.append("You have forced it" + ("." if unit.id in block.forced else " to serve some block."))
    if volume := max((task.volume for task in block.tasks if task.scaling != "drops"), default=0.0):
        batch = unit.volume / volume * inputs.study.product_per_batch
        sentences.append(f"Alone, it holds a batch of {figure(batch, 4)} kg.")
    routes = inputs.plant.routes
    for before in diagram.blocks[max(cell.block - 1, 0) : cell.block]:
        if not any((other, unit.id) in routes for other in before.allowed):
            sentences.append(f"No unit of block {before.number} has a line to it.")
    for after in diagram.blocks[cell.block + 1 : cell.block + 2]:
        if not any((unit.id, other) in routes for other in after.allowed):
            sentences.append(f"It has no line to a unit of block {after.number}.")
    return " ".join(sentences)


def block_text(diagram: Diagram, index: int) -> str:
    block = diagram.blocks[index]
    tasks = [
        f"{task.name}: {figure(task.volume)} m³, {figure(task.minutes)} min, {task.scaling}"
        for task in block.tasks[:_TASKS_LISTED]
    ]
    more = [f"and {len(block.tasks) - len(tasks)} more"] if len(block.tasks) > len(tasks) else []
    layouts = [
        f"up to {most} in {layout}" if most > 1 else f"not in {layout}"
        for layout, most in (("parallel", block.max_parallel), ("series", block.max_series))
    ]
    return "\n".join(
        [f"Block {block.number}: {len(block.allowed)} eligible; {', '.join(layouts)}", *tasks, *more]
    )


def score_text(diagram: Diagram) -> str:
    verdict = diagram.verdict
    if verdict.violations:
        others = len(verdict.violations) - 1
        return verdict.violations[0].message + (f" ({others} more)" if others else "")
    if not verdict.runs:
        return ""
    return f"{figure(verdict.objective, 5)} kg/h; units: {verdict.units}; floors climbed: {verdict.floors}"
