"""Planning cases: pooling networks, and the three forms that describe whole plants."""

from typing import Any

import ullage
from converters.planning import blending, pooling, processes, streams

_FORMS = {"processes": processes, "tank blending": blending, "streams": streams}


def convert(case: dict[str, Any]) -> ullage.Project:
    project: ullage.Project = (_FORMS[case["form"]] if "form" in case else pooling).convert(case)
    return project
