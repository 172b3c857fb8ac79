"""Tells a stream table's specific heat from a heat capacity flow, and finds the flow to multiply it by."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ullage.tables.faults import Findings, NeedsChoiceError, Question
from ullage.tables.matching.headings import Heading
from ullage.tables.matching.tables import Match
from ullage.tables.matching.units import Meanings, is_like, is_unit
from ullage.tables.matching.written_units import last_bracket, units_in
from ullage.tables.sheet import folded

_SPECIFIC_HEATS = ("kJ/kg·K", "kcal/kg·K", "Btu/lb·°F")
_FLOW = re.compile(r"(mass ?)?flow( ?rate)?\b|(m|f|mdot|ṁ)($| *[(\[])")


def with_specific_heat(
    match: Match, headings: Sequence[Heading], meanings: Meanings, findings: Findings
) -> list[Heading]:
    found = list(headings)
    heats = [
        index
        for index, each in enumerate(found)
        if each.target and each.target.column.name == "heat_capacity_flow"
    ]
    specific = [index for index in heats if _is_specific(found[index])]
    if len(heats) > 1:
        # Beside mCp, Cp is only a step of the calculation.
        plain = [index for index in heats if folded(found[index].text) == "cp"]
        for index in specific or plain[: len(heats) - 1]:
            found[index] = replace(found[index], target=None)
        return found
    flows = [
        (index, unit)
        for index, each in enumerate(found)
        if each.is_free and (unit := _flow_unit(each, meanings)) is not None
    ]
    if not heats:
        return found
    heat = found[heats[0]]
    if not flows:
        if specific:
            cause = f'"{heat.text}" is a specific heat, and no column gives the mass flow to multiply it by.'
            findings.fault(match.sheet, NeedsChoiceError(cause, "column"), match.header, heats[0])
            found[heats[0]] = replace(heat, target=None)
        return found
    position, unit = flows[0]
    if not heat.unit and (specific or folded(heat.text) == "cp"):
        cause = f'Beside "{found[position].text}", "{heat.text}" may be a specific heat. Which unit is it in?'
        question = Question(heat.text, _SPECIFIC_HEATS + (() if specific else ("kW/K",)))
        findings.fault(match.sheet, NeedsChoiceError(cause, "unit", question), match.header, heats[0])
    elif specific and not unit:
        question = Question(found[position].text, ("kg/s", "kg/h", "t/h", "lb/h"))
        cause = f'Which unit is "{found[position].text}" in?'
        findings.fault(match.sheet, NeedsChoiceError(cause, "unit", question), match.header, position)
        found[heats[0]] = replace(heat, target=None)
    elif specific:
        found[heats[0]] = replace(heat, unit=f"({heat.unit})·({unit})", flow_column=position)
        findings.note(
            match.sheet,
            f'Heat capacity flow is "{heat.text}" times "{found[position].text}".',
            column=heats[0],
        )
    return found


def _is_specific(heading: Heading) -> bool:
    if heading.unit:
        return is_unit(heading.unit) and is_like(heading.unit, "kJ/kg/K", "kJ/kmol/K", "kJ/m3/K")
    return "specific" in folded(heading.text)


def _flow_unit(heading: Heading, meanings: Meanings) -> str | None:
    """None if it is no column of flows, and "" if it is one with no unit."""
    written = (
        [heading.unit] if heading.unit else [unit for unit, is_sure in units_in(heading.text) if is_sure]
    )
    for unit in [meanings.get(folded(heading.text), ""), *written]:
        if unit and is_like(unit, "kg/s", "kmol/s", "m3/s"):
            return unit
    return last_bracket(heading.text) if _FLOW.match(folded(heading.text)) else None
