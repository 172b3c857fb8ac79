"""Run the benchmarks and print their tables. With --write, put them into docs/benchmarks.md as well."""

import argparse
import shlex
import subprocess
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from importlib import import_module
from pathlib import Path

import machine
import page
from contest import Contest, dismiss_worker
from rows import MET, MISSED, Row, table_lines
from target import Custom, Measurement, Target
from ullage.cli.process import leave
from ullage.cli.streams import take_streams

SUITES = sorted(path.stem for path in (Path(__file__).parent / "suites").glob("[!_]*.py"))
PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; by default all"
    )
    parser.add_argument("--match", default="", metavar="TEXT", help="only benchmarks with this in their name")
    parser.add_argument("--write", action="store_true", help="put each row into the page once it is measured")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"there is no suite {min(unknown)}")
    flags = [f"--match={arguments.match}"] * bool(arguments.match) + ["--write"] * arguments.write
    if len(arguments.suites) == 1:
        take_streams()
        command = shlex.join(["python", "benchmarks/run.py", *arguments.suites, *flags])
        run_suite(arguments.suites[0], arguments.match, PAGE if arguments.write else None, command)
        return 0
    print(machine.describe(), flush=True)
    # Each suite gets a process of its own, so that one's memory is not charged to the next.
    statuses = [
        subprocess.call([sys.executable, __file__, name, *flags]) for name in arguments.suites or SUITES
    ]
    return int(any(statuses))


def run_suite(name: str, match: str, path: Path | None, command: str) -> None:
    suite = import_module(f"suites.{name}")
    targets = [each for each in suite.targets() if match in each.name]
    if not targets:
        reason = f"no benchmark has {match!r} in its name" if match else "its data is not on this computer"
        print(f"Skipping {name}: {reason}.", file=sys.stderr)
        return
    if hasattr(suite, "warm_up"):
        suite.warm_up()
    rows: Iterable[Row] = map(measure, sorted(targets, key=lambda each: not isinstance(each, Contest)))
    if path:
        stamp = page.Stamp(date.today().isoformat(), command, machine.describe())
        rows = _recorded(rows, path, name, stamp, whole=not match)
    print(f"\n## {name}", flush=True)
    try:
        for line in table_lines(rows):
            print(line, flush=True)
    finally:
        dismiss_worker()


def measure(target: Target | Custom) -> Row:
    ours = _guarded(target.measure)
    cells: Row = (ours.value, ours.seconds)
    if isinstance(target, Contest):
        theirs = _guarded(target.measure_plain)
        cells = (target.known, *cells, theirs.value, theirs.seconds)
    return (target.name, target.wanted, *cells, MET if ours.met else MISSED)


def _guarded(measure: Callable[[], Measurement]) -> Measurement:
    """A benchmark that raises an error is a miss, and the others still run."""
    try:
        return measure()
    except Exception as error:
        traceback.print_exc()
        return Measurement(f"the benchmark failed ({type(error).__name__})", "", False)


def _recorded(rows: Iterable[Row], path: Path, suite: str, stamp: page.Stamp, whole: bool) -> Iterator[Row]:
    """Write after each row, so that an interrupted run keeps what it measured."""
    measured = []
    for row in rows:
        measured.append(row)
        page.record(path, suite, measured, stamp, whole=False)
        yield row
    page.record(path, suite, measured, stamp, whole)


if __name__ == "__main__":
    try:
        leave(main())
    except KeyboardInterrupt:
        leave(130)
