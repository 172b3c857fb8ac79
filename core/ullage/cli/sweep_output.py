"""A sweep as seen from a terminal: its progress, its file and its table."""

import json
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from ullage.errors import UllageError
from ullage.sweeps.findings import Findings

Item = TypeVar("Item")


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
    console, written_at = Console(stderr=True), time.monotonic()
    _write(describe(done), out)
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
                    _write(describe(done), out)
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
    _write(describe(done), out)
    return done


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
