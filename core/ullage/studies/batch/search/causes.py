"""Why a search has no plan, in the plant's words."""

from collections.abc import Mapping
from typing import Any

from ullage.plant.problems import Problem
from ullage.solving.study import Inputs
from ullage.studies.batch.data import LET_ORDERS_BE_LATE

_MOST_NAMED = 5


def shortfall(inputs: Inputs[Any], lacking: Mapping[str, float], proven: bool) -> Problem:
    """`lacking` is the time that each order lacks in the nearest plan, the most first."""
    study = inputs.study
    dated = study.objective != "tardiness"
    rules = " and ".join(["due dates"] * dated + ["pins"] * bool(study.pins))
    around = " around the outages" * bool(study.outages or study.calendar)
    text = (
        f"The {rules} cannot all be met{around}."
        if proven
        else f"No plan was found that meets the {rules}{around}, though one may exist."
    )
    needs = [
        f"{inputs.name(id)} lacks {inputs.measures.quantity(by, '{time}')}" for id, by in lacking.items()
    ]
    if len(needs) > _MOST_NAMED:
        needs[_MOST_NAMED - 1 :] = [f"and {len(needs) - _MOST_NAMED + 1} more orders lack less"]
    text += f" In the nearest plan, {', '.join(needs)}." if needs else ""
    remedies = ["move due dates or release dates"] * dated + ["delete a pin"] * bool(study.pins)
    text += f" {', '.join(remedies + [LET_ORDERS_BE_LATE] * dated).capitalize()}."
    return Problem(text, tuple(lacking), "impossible")
