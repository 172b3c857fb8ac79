"""Made-up changes: the compatible ones pass, and each of the others is reported."""

from typing import Annotated, Literal

import pytest
import typer
from pydantic import Field, create_model

from contract.command_line import add_shape, commands_promises
from contract.comparing import broken_promises
from contract.file_format import schema_promises
from contract.python_api import function_promises


def _assert_reported(old, new, said):
    broken = list(broken_promises(old, new))
    assert [each for each in broken if said in each] if said else broken == [], broken


def _function(signature):
    scope = {"Literal": Literal}
    exec(f"def f{signature}: ...", scope)
    return function_promises("f()", scope["f"])


@pytest.mark.parametrize(
    ("signature", "said"),
    [
        ("(a: int, b: str = 'x', *, c: int | None = 1, d=0) -> Literal['ok', 'bad']", ""),
        ("(a: float = 0, b: str | None = 'x', c: int | None = 1) -> Literal['ok']", ""),
        ("(a, b='x', *, c=1) -> Literal['ok', 'bad']", ""),
        ("(a: int, b: str = 'x') -> Literal['ok', 'bad']", "c: removed"),
        ("(z: int, b: str = 'x', *, c: int | None = 1) -> Literal['ok', 'bad']", "a: removed"),
        ("(a: int, b: str, *, c: int | None = 1) -> Literal['ok', 'bad']", "b: required"),
        ("(a: int, b: str = 'x', *, c: int | None = 1, d) -> Literal['ok', 'bad']", "d: new and required"),
        ("(a: int, b: str = 'y', *, c: int | None = 1) -> Literal['ok', 'bad']", "b: default"),
        ("(a: int, d=0, b: str = 'x', *, c: int | None = 1) -> Literal['ok', 'bad']", "b: given as"),
        ("(a: int, /, b: str = 'x', *, c: int | None = 1) -> Literal['ok', 'bad']", "a: given as"),
        ("(a: int, b: str = 'x', *, c: int = 1) -> Literal['ok', 'bad']", "c: accepts"),
        ("(a: int, b: Literal['x'] = 'x', *, c: int | None = 1) -> Literal['ok', 'bad']", "b: accepts"),
        ("(a: int, b: str = 'x', *, c: int | None = 1) -> Literal['ok', 'bad', 'odd']", "f(): gives"),
        ("(a: int, b: str = 'x', *, c: int | None = 1) -> Literal['ok', 'bad'] | None", "f(): gives"),
    ],
)
def test_changes_to_a_function(signature, said):
    old = _function("(a: int, b: str = 'x', *, c: int | None = 1) -> Literal['ok', 'bad']")
    _assert_reported(old, _function(signature), said)


def _level(default=1.0, unit="t", **limits):
    return float, Field(
        default, title="Level", description="Help.", json_schema_extra={"unit": unit}, **limits
    )


def _file(class_name="Row", **changes):
    fields = {"level": _level(ge=0, lt=9), "kind": (Literal["a", "b"], "a"), "size": (float | None, None)}
    row = create_model(class_name, **{name: each for name, each in (fields | changes).items() if each})
    return schema_promises("file", create_model("File", rows=(tuple[row, ...], ())).model_json_schema())


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"class_name": "Renamed", "extra": (int, 0)}, ""),
        ({"extra": (create_model("Part", needed=(int, ...)) | None, None)}, ""),
        ({"level": _level(ge=-1, le=9), "kind": (Literal["a", "b", "c"], "a")}, ""),
        ({"level": _level(), "kind": (str, "a")}, ""),
        ({"size": None}, "rows/*/size: removed"),
        ({"extra": (int, ...)}, "extra: new and required"),
        ({"size": (float | None, ...)}, "size: required"),
        ({"size": (int | None, None)}, "size: accepts"),
        ({"size": (float, None)}, "size: accepts"),
        ({"size": (Annotated[float, Field(ge=0)] | None, None)}, "size: lowest"),
        ({"kind": (Literal["a"], "a")}, "kind: accepts"),
        ({"level": _level(gt=0, lt=9)}, "level: lowest"),
        ({"level": _level(ge=0, le=8)}, "level: highest"),
        ({"level": _level(2.0, ge=0, lt=9)}, "level: default"),
        ({"level": _level(unit="kg", ge=0, lt=9)}, "level: unit"),
        ({"level": (float, Field(1.0, title="Height", description="Help."))}, "level: heading"),
    ],
)
def test_changes_to_a_file(changes, said):
    _assert_reported(_file(), _file(**changes), said)


def _commands(parameters, name="solve"):
    app, scope = typer.Typer(add_completion=False), {"Literal": Literal, "typer": typer}
    exec(f"def command({parameters}): ...", scope)
    app.callback()(lambda: None)
    app.command(name)(scope["command"])
    return commands_promises(app)


@pytest.mark.parametrize(
    ("parameters", "name", "said"),
    [
        ("file: str, seed: float = 0, quiet: bool = False", "solve", ""),
        ("source: str, seed: int = typer.Option(0, '--seed', '-s')", "solve", ""),
        ("source: str, seed: int = 0", "run", "ullage solve: removed"),
        ("source: str, start: int = 0", "solve", "--seed: removed"),
        ("source: str, seed: int = 1", "solve", "--seed: default"),
        ("source: str, seed: bool = False", "solve", "--seed: accepts"),
        ("source: str, seed: int = typer.Option()", "solve", "--seed: required"),
        ("source: str, out: str, seed: int = 0", "solve", "argument 2: new and required"),
    ],
)
def test_changes_to_a_command(parameters, name, said):
    _assert_reported(_commands("source: str, seed: int = 0"), _commands(parameters, name), said)


@pytest.mark.parametrize(
    ("printed", "said"),
    [
        ({"rows": [{"amount": 2.5, "unit": "t"}], "gap": 0.1, "more": 1}, ""),
        ({"rows": [{"amount": 1}]}, "gap: removed"),
        ({"rows": [{"quantity": 1}], "gap": None}, "rows/*/amount: removed"),
        ({"rows": [{"amount": "1"}], "gap": None}, "amount: gives"),
        ({"rows": {"amount": 1}, "gap": None}, "rows: gives"),
    ],
)
def test_changes_to_printed_json(printed, said):
    old, new = {}, {}
    add_shape(old, "result", {"rows": [{"amount": 1}], "gap": None})
    add_shape(new, "result", printed)
    _assert_reported(old, new, said)


def test_a_changed_exit_status():
    _assert_reported({"check": {"exit status": 1}}, {"check": {"exit status": 2}}, "exit status was 1, is 2")
