"""A sweep as seen from a terminal: its progress, its file and its table."""

import itertools
import json
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from ullage.cli.streams import console_on
from ullage.errors import UllageError
from ullage.sweeps.findings import Findings

Item = TypeVar("Item")

SECONDS_AFTER_A_FAILURE = 30.0
"""Before the file is tried again, since each try waits for it."""


def follow(
    items: Iterator[Item],
    count: int,
    describe: Callable[[list[Item]], Findings],
    stop: threading.Event,
    out: Path | None,
    as_json: bool,
    seconds_between_writes: float,
) -> list[Item]:
    """Show progress and keep the file up to date. However it ends, what has ended is printed."""
    done: list[Item] = []
    console, written_at = console_on(sys.stderr), time.monotonic()
    _write(describe(done), out)
    file = _KeptUp(out)
    try:
        with Progress(
            BarColumn(30), MofNCompleteColumn(), TimeElapsedColumn(),
            console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal,
        ) as progress:  # fmt: skip
            bar = progress.add_task("", total=count)
            for item in items:
                done.append(item)
                progress.advance(bar)
                if time.monotonic() - written_at >= seconds_between_writes:
                    file.update(describe(done))
                    written_at = time.monotonic()
                    if not console.is_terminal:
                        print(f"{len(done)} of {count}", file=sys.stderr, flush=True)
                if stop.is_set():
                    break
    except UllageError:
        if done:
            _print(describe(done), as_json, True)
        raise
    _print(describe(done), as_json, out is None)
    if out:
        _write_at_last(describe(done), out, as_json)
    return done


class _KeptUp:
    """The file during the sweep. Someone may open it to see how things stand, which on Windows locks it."""

    def __init__(self, out: Path | None) -> None:
        self._out = out
        self._failed_at: float | None = None

    def update(self, findings: Findings) -> None:
        if self._failed_at is not None and time.monotonic() - self._failed_at < SECONDS_AFTER_A_FAILURE:
            return
        try:
            _write(findings, self._out)
        except UllageError as error:
            if self._failed_at is None:
                print(f"Warning: {error} The sweep goes on, and will try again.", file=sys.stderr, flush=True)
            self._failed_at = time.monotonic()
        else:
            self._failed_at = None


def _write_at_last(findings: Findings, out: Path, as_json: bool) -> None:
    """If the file still cannot be written, the rows go beside it, or else to standard output."""
    try:
        _write(findings, out)
    except UllageError as error:
        names = (out.with_stem(f"{out.stem} ({number})") for number in itertools.count(2))
        spare = next(name for name in names if not os.path.lexists(name))
        try:
            _write(findings, spare)
        except UllageError:
            if not as_json:
                _print(findings, as_json=False, with_table=True)
            raise error from None
        raise UllageError(f"{error} The whole table is in {spare}.") from None


def _write(findings: Findings, out: Path | None) -> None:
    from ullage.tables.exporting import write_tables
    from ullage.tables.layout.listings import result_listing

    if out:
        write_tables([result_listing(findings.measures, table) for table in findings.tables], out)


def _print(findings: Findings, as_json: bool, with_table: bool) -> None:
    from ullage.tables.layout.listings import result_listing
    from ullage.tables.reading.delimited import delimited_text

    if as_json:
        tables = {table.name: table.rows for table in findings.tables}
        print(json.dumps({"summary": findings.headline, "tables": tables}, allow_nan=False))
        return
    if with_table:
        print(
            delimited_text(result_listing(findings.measures, findings.tables[0]).grid).replace("\r\n", "\n"),
            end="",
        )
    print(findings.headline, file=sys.stderr if with_table else sys.stdout)
