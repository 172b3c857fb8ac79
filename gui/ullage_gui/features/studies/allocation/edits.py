"""The changes that the superstructure makes to the study's unit rules and own design."""

from typing import Literal

from ullage.studies.allocation.data import AllocationStudy, OwnGroup, PlantDesign, UnitRule
from ullage.studies.allocation.drawing import RecipeBlock, own_group

Rule = Literal["force", "forbid"]


def has_rule(study: AllocationStudy, rule: Rule, unit: str, block: RecipeBlock | None) -> bool:
    return any(each.rule == rule and _concerns(each, unit, block) for each in study.unit_rules)


def toggle_rule(study: AllocationStudy, rule: Rule, unit: str, block: RecipeBlock | None) -> AllocationStudy:
    """With no block, the rule is for the whole recipe. A new rule replaces those that it would contradict."""
    if has_rule(study, rule, unit, block):
        return study.but(unit_rules=[each for each in study.unit_rules if not _concerns(each, unit, block)])
    new = UnitRule(unit=unit, rule=rule, task=block.tasks[0].id if block else None)
    kept = [each for each in study.unit_rules if not _concerns(each, unit, block) and not _clash(each, new)]
    return study.but(unit_rules=[*kept, new])


def toggle_own(study: AllocationStudy, unit: str, block: RecipeBlock) -> AllocationStudy:
    group = own_group(study, block) or OwnGroup(task=block.tasks[0].id, in_series=block.max_parallel == 1)
    units = [other for other in group.units if other != unit] if unit in group.units else [*group.units, unit]
    return _with_group(study, group.but(units=units))


def toggle_series(study: AllocationStudy, block: RecipeBlock) -> AllocationStudy:
    group = own_group(study, block)
    return _with_group(study, group.but(in_series=not group.in_series)) if group else study


def adopt(study: AllocationStudy, blocks: list[RecipeBlock], design: PlantDesign) -> AllocationStudy:
    groups = [
        OwnGroup(task=block.tasks[0].id, units=group.units, in_series=group.layout == "series")
        for block, group in zip(blocks, design.blocks, strict=True)
    ]
    return study.but(own_design=groups)


def _concerns(rule: UnitRule, unit: str, block: RecipeBlock | None) -> bool:
    return rule.unit == unit and (rule.task in block.task_ids if block else rule.task is None)


def _clash(old: UnitRule, new: UnitRule) -> bool:
    if old.unit != new.unit:
        return False
    if old.rule == new.rule:
        return new.rule == "force" and None not in (old.task, new.task)
    return (old if old.rule == "forbid" else new).task is None


def _with_group(study: AllocationStudy, group: OwnGroup) -> AllocationStudy:
    groups = {each.id: each for each in study.own_design} | {group.id: group}
    return study.but(own_design=[each for each in groups.values() if each.units or each is not group])
