"""The commands."""

import json
import logging
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import ullage
from ullage.cli.arguments import AsJson, ScenarioName, Source, StudyName, refuse_example, split_pair
from ullage.cli.desktop import Desktop
from ullage.cli.exporting import export_command
from ullage.cli.importing import import_command
from ullage.cli.printing import print_problems, print_result, problems_json, save_and_remark
from ullage.cli.process import log_path
from ullage.cli.sweep import sweep_command
from ullage.cli.watching import ctrl_c_stops, progress_display
from ullage.errors import UllageError
from ullage.project.editing import add_study
from ullage.project.examples import examples
from ullage.project.files import EXAMPLE_PREFIX
from ullage.project.scenarios import in_scenario

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"ullage {ullage.__version__}")
        raise typer.Exit


@app.callback()
def _ullage(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Draw a plant once, then schedule and optimise it.

    With no command, `ullage [SOURCE]` opens the window.
    """


@app.command("open", hidden=True)
def _open(context: typer.Context, source: Annotated[str | None, typer.Argument()] = None) -> None:
    raise typer.Exit(context.obj.open_window(source))


@app.command("examples")
def _examples() -> None:
    """List the examples."""
    found = examples()
    width = max((len(example.name) for example in found), default=0)
    for example in found:
        print(f"{example.name:<{width}}  {example.sentence}")


@app.command("new")
def _new(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The project file to create.")],
    example: Annotated[str | None, typer.Option(metavar="NAME", help="Start from this example.")] = None,
    study: Annotated[
        str | None, typer.Option(metavar="KIND", help="Add an empty study of this kind.")
    ] = None,
) -> None:
    """Create a project file."""
    refuse_example(str(file))
    project = (
        ullage.load(EXAMPLE_PREFIX + example.removeprefix(EXAMPLE_PREFIX)) if example else ullage.Project()
    )
    if file.exists():
        raise UllageError(f"{file} already exists. Choose another name, or delete it first.")
    ullage.save(add_study(project, study.lower()) if study else project, file)
    print(f"Created {file}")


@app.command("check")
def _check(
    source: Source, study: StudyName = None, scenario: ScenarioName = None, as_json: AsJson = False
) -> None:
    """List a project's problems. Exits with 1 if any would stop a run."""
    project = in_scenario(ullage.load(source), scenario)
    problems = ullage.check(project, study)
    if as_json:
        print(json.dumps(problems_json(project, problems)))
    else:
        print_problems(problems)
    raise typer.Exit(int(any(problem.blocks for problem in problems)))


@app.command("solve")
def _solve(
    source: Source,
    study: StudyName = None,
    method: Annotated[str | None, typer.Option(metavar="NAME", help="Usually auto.")] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For the whole run.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Starts the random choices.")] = None,
    threads: Annotated[int | None, typer.Option(metavar="N", help="By default, every core.")] = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="KEY=VALUE", help="An option of the method or the study.")
    ] = None,
    scenario: ScenarioName = None,
    save: Annotated[bool, typer.Option("--save", help="Keep the result in the project file.")] = False,
    as_json: AsJson = False,
) -> None:
    """Solve a study. Ctrl-C stops and prints the best plan. Exits with 1 if no plan keeps every rule."""
    if save:
        refuse_example(source)
    project = ullage.load(source)
    pairs = (split_pair(each, "--option", "KEY=VALUE") for each in option or ())
    options = {key: value or None for key, value in pairs}
    with ctrl_c_stops() as stop, progress_display() as watch:
        result = ullage.solve(
            project, study, method=method, time_limit=time_limit, seed=seed, threads=threads,
            options=options, scenario=scenario, stop=stop, watch=watch,
        )  # fmt: skip
    try:
        if save:
            # Opened again, so that edits made during a long run are not written over.
            save_and_remark(ullage.load(source).with_result(result), source)
    finally:
        if as_json:
            print(json.dumps(result.to_json(), allow_nan=False))
        else:
            print_result(result)
    raise typer.Exit(0 if result.status in ("optimal", "feasible") else 1)


app.command("import")(import_command)
app.command("export")(export_command)
app.command("sweep")(sweep_command)


@app.command("schema")
def _schema() -> None:
    """Print the JSON Schema of a project file."""
    from ullage.project.schema import json_schema

    print(json.dumps(json_schema(), indent=1))


def run_command(arguments: Sequence[str], desktop: Desktop) -> int:
    """Carry out a command line and give its exit status."""
    commands = {command.name for command in app.registered_commands}
    first = arguments[0] if arguments else ""
    try:
        if first not in commands and not first.startswith("-"):
            if first.isalpha() and not Path(first).exists():
                known = ", ".join(str(each.name) for each in app.registered_commands if not each.hidden)
                raise UllageError(
                    f'"{first}" is neither a file nor a command. The commands are: {known}. See ullage --help.'
                )
            arguments = ["open", *arguments]
        app(list(arguments), prog_name="ullage", obj=desktop)
    except SystemExit as leaving:
        return int(leaving.code or 0)
    except UllageError as error:
        print(f"ullage: {error}", file=sys.stderr)
        return 2
    except Exception as error:
        logging.getLogger(__name__).exception("The command failed")
        print(
            f"ullage: unexpected error ({type(error).__name__}: {error}). See {log_path()}.", file=sys.stderr
        )
        return 2
    return 0
