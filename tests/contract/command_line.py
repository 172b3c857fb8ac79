"""The promises of the command line: what it takes, how it ends, and the JSON that it prints."""

import io
import json
import shlex
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from shutil import copy
from tempfile import TemporaryDirectory
from typing import Any, get_args, get_type_hints
from unittest.mock import patch

import typer
from pydantic.json_schema import GenerateJsonSchema

from contract.comparing import Promises
from contract.file_format import schema_promises
from contract.python_api import type_names
from saved_projects import SAVED, opened
from ullage.cli.app import app, run_command
from ullage.cli.desktop import Desktop
from ullage.solving.result import RunLog
from ullage.studies import KIND_NAMES, study_kind
from ullage.sweeps.hazards import usual_hazards
from ullage.sweeps.points import solve_job
from ullage.tables import exporting
from ullage_resources import example_paths

_COMMANDS = (
    "",
    "planning.ullage",
    "--version",
    "-h",
    "solve --help",
    "examples",
    "schema",
    "new empty.ullage --study crude",
    "new empty.ullage",
    "check planning.ullage",
    "check empty.ullage",
    "check crude.ullage --scenario Rebuilt --json",
    "check missing.ullage",
    "solve planning.ullage --threads 1 --time-limit 600 --json",
    "solve planning.ullage --scenario Rebuilt --json",
    "solve planning.ullage --method missing",
    "solve planning.ullage --missing",
    "export crude.ullage out.csv --table tanks",
    "export crude.ullage out.csv --table settings",
    "export crude.ullage out.csv --table layout",
    "export crude.ullage out.csv --table summary",
    "export crude.ullage out.csv --table tasks",
    "export crude.ullage out.csv --table tasks --scenario Rebuilt",
    "export crude.ullage out.csv --table result:tanks",
    "export crude.ullage out.doc",
    "import empty.ullage out.csv --table cargoes",
    "export crude.ullage all.xlsx",
    "import empty.ullage all.xlsx",
    "sweep planning.ullage --vary period_length --values 1 --threads 1 --time-limit 600 --json",
    "sweep crude.ullage --vary horizon --values 8 --scenario Rebuilt",
    "sweep crude.ullage --risk late-ships --from 3 --to 4 --chance 50 --samples 9 --json",
    "sweep crude.ullage",
)


def commands_promises(commands: typer.Typer) -> Promises:
    group: Any = typer.main.get_command(commands)
    found: Promises = {"ullage": {}} | {f"ullage/{flag}": {} for each in group.params for flag in each.opts}
    for command in (each for each in commands.registered_commands if not each.hidden):
        place, hints = f"ullage {command.name}", get_type_hints(command.callback)
        found[place] = {}
        position = 0
        for each in group.commands[command.name].params:
            flags = [flag for flag in each.opts if flag.startswith("-")]
            position += not flags
            facts = {"accepts": [name for name in type_names(hints[each.name]) if name != "None"]}
            facts |= {"required": True} if each.required else {"default": each.default}
            found |= {f"{place}/{name}": facts for name in flags or [f"argument {position}"]}
    return found


def add_shape(found: Promises, place: str, data: Any) -> None:
    """The keys of JSON data, and the types seen under each. A value may be null where it is unknown."""
    kind = "float" if type(data) is int else type(data).__name__
    facts = found.setdefault(place, {})
    if data is not None:
        facts["gives"] = sorted({*facts.get("gives", ()), kind})
    inside = data.items() if kind == "dict" else [("*", item) for item in data] if kind == "list" else ()
    for key, item in inside:
        add_shape(found, f"{place}/{key}", item)


class _WithFunctions(GenerateJsonSchema):
    """From Python, an option may be a function."""

    def callable_schema(self, schema: Any) -> dict[str, Any]:
        return {"type": "function"}


def _names() -> Promises:
    suffixes = exporting.TABLE_SUFFIXES + exporting.REPORT_SUFFIXES + exporting.PICTURE_SUFFIXES
    found: Promises = {f"example:{name}": {} for name in example_paths()}
    found |= {f"export to {suffix}": {} for suffix in suffixes}
    for kind in map(study_kind, KIND_NAMES):
        for method in kind.methods:
            place = f"{kind.name} --method {method.name}"
            found |= schema_promises(place, method.options.model_json_schema(schema_generator=_WithFunctions))
    for facts in found.values():
        facts.pop("heading", None)
    return found


def _saved_results() -> Promises:
    endings = get_args(RunLog.model_fields["ending"].annotation)
    found: Promises = {"result/ending values": {"gives": sorted(f"str={each}" for each in endings)}}
    for project in map(opened, SAVED):
        kind = project.study().kind
        found |= {f"{kind} --risk {each.name}": {} for each in usual_hazards(project, project.study())}
        for result in project.results:
            data = json.loads(json.dumps(result.to_json(), allow_nan=False))
            add_shape(found, f"{kind} result", {key: data.pop(key) for key in ("breakdown", "tables")})
            add_shape(found, "result", data)
    return found


def _commands_run() -> Promises:
    found: Promises = {}
    desktop = Desktop(open_window=lambda _: 0, artist=lambda: None)
    # Starting a sweep's processes takes seconds, and they have tests of their own.
    in_this_process = patch(
        "ullage.sweeps.sweep.solve_locally", lambda jobs, *_: (solve_job(job) for job in jobs)
    )
    with TemporaryDirectory() as folder, chdir(folder), in_this_process:
        for path in SAVED:
            if path.parent.name == "1":
                copy(path, Path())
        for line in _COMMANDS:
            with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()):
                found[f"$ ullage {line}"] = {"exit status": run_command(shlex.split(line), desktop)}
            if "--json" in line and out.getvalue():
                command, printed = line.split()[0], json.loads(out.getvalue())
                # What a run finds may change. The saved results hold the rows of its tables to their shape.
                printed = dict.fromkeys(printed) if command == "solve" else printed
                add_shape(found, f"ullage {command} --json", printed)
    return found


def promises() -> Promises:
    return commands_promises(app) | _names() | _saved_results() | _commands_run()
