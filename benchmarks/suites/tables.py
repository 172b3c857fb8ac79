"""Importing a large table, and refusing one that is too large."""

import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import ullage
from target import Custom, Measurement, timed
from ullage.project import limits
from ullage.tables.exporting import write_tables
from ullage.tables.layout.listings import Listing
from ullage.tables.sheet import Cell

ROWS = 50_000
_PEAK_MEMORY = """
import resource, subprocess, sys
status = subprocess.run(sys.argv[1:], capture_output=True).returncode
print(status, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def _shipments(count: int) -> Listing:
    """Synthetic."""
    draw = random.Random(0)
    tanks = [each.name for each in ullage.load("example:modes-year").plant.tanks]
    rows: list[list[Cell]] = [
        [draw.choice(tanks), float(draw.randint(1, 365)), round(draw.uniform(1, 90), 2)] for _ in range(count)
    ]
    return Listing("Shipments", ["Tank", "Period", "Amount"], rows)


def _streams(count: int) -> Listing:
    """Synthetic."""
    draw = random.Random(0)
    rows: list[list[Cell]] = []
    for number in range(count):
        ends = [round(draw.uniform(20, 400), 1) for _ in range(2)]
        kind = "hot" if ends[0] > ends[1] else "cold"
        rows.append([f"S{number}", kind, *ends, round(draw.uniform(1, 50), 2), 5.0])
    headings = [
        "Name",
        "Type",
        "Supply temperature",
        "Target temperature",
        "Heat capacity flow",
        "Temperature shift",
    ]
    return Listing("Streams", headings, rows)


def _command(folder: Path, example: str, source: Path) -> list[str]:
    ullage.save(ullage.load(f"example:{example}") if example else ullage.Project(), folder / "plant.ullage")
    return [sys.executable, "-m", "ullage_gui", "import", str(folder / "plant.ullage"), str(source)]


def _import(table: Callable[[int], Listing], example: str, suffix: str) -> Measurement:
    """The whole command: starting, reading, checking and saving."""
    with tempfile.TemporaryDirectory() as name:
        folder, listing = Path(name), table(ROWS)
        write_tables([listing], folder / f"data{suffix}")
        command = _command(folder, example, folder / f"data{suffix}")
        seconds = timed(lambda: subprocess.run(command, check=True, capture_output=True))
        project = ullage.load(folder / "plant.ullage")
    rows = max(len(project.rows_of(address)) for address in project.addresses)
    return Measurement(f"{rows:,} rows", f"{seconds:.2f}", rows == ROWS and seconds <= 5)


def _refuse(suffix: str) -> Measurement:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_tables([_streams(2 * limits.TABLE_ROWS)], folder / f"data{suffix}")
        command = [sys.executable, "-c", _PEAK_MEMORY, *_command(folder, "", folder / f"data{suffix}")]
        output: list[bytes] = []
        seconds = timed(lambda: output.extend(subprocess.check_output(command).split()))
    status, megabytes = int(output[0]), int(output[1]) / (2**20 if sys.platform == "darwin" else 2**10)
    met = status == 2 and seconds <= 2 and megabytes <= 500
    return Measurement(f"exit {status}, {megabytes:.0f} MB", f"{seconds:.2f}", met)


def targets() -> Iterator[Custom]:
    for suffix in (".csv", ".xlsx"):
        for what, table, example in (("shipments", _shipments, "modes-year"), ("streams", _streams, "")):
            yield Custom(
                f"import {ROWS:,} {what}, {suffix[1:]}", "5 s", partial(_import, table, example, suffix)
            )
        if sys.platform != "win32":
            name = f"refuse {2 * limits.TABLE_ROWS:,} rows, {suffix[1:]}"
            yield Custom(name, "2 s, 500 MB", partial(_refuse, suffix))
