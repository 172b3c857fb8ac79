"""The arguments that several commands share."""

from typing import Annotated

import typer

from ullage.errors import UllageError
from ullage.project.files import EXAMPLE_PREFIX

Source = Annotated[str, typer.Argument(metavar="SOURCE", help="A project file, or example:NAME.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
StudyName = Annotated[str | None, typer.Option(metavar="KIND", help="A study's kind or name.")]
ScenarioName = Annotated[str | None, typer.Option(metavar="NAME", help="By default, the base case.")]


def split_pair(text: str, option: str, form: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise UllageError(f'{option} needs {form}, not "{text}".')
    return key.strip(), value.strip()


def refuse_example(source: str) -> None:
    if source.startswith(EXAMPLE_PREFIX):
        raise UllageError("An example cannot be changed. Copy it first with: ullage new FILE --example NAME")
