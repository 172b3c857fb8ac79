"""The plain solver models: each study's formulation handed to an engine, with no search or start of ours.

Each module has `solve(problem, options, run)`, like a method, so its plans go through the same replay.
"""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

import ullage
from ullage.project.solving import request_for
from ullage.solving.running.runner import run_study


def solve(
    project: ullage.Project,
    *,
    time_limit: float,
    options: Mapping[str, Any] | None = None,
    stop: threading.Event | None = None,
    watch: Callable[[ullage.Result], None] | None = None,
) -> ullage.Result:
    """As `ullage.solve`."""
    request = request_for(project, None, {"time_limit": time_limit}, options)
    method = import_module(f"plain.{request.kind.name}").solve
    return run_study(replace(request, method=method), stop, watch)
