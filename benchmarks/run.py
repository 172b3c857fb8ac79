"""Run the benchmarks and print the tables that docs/benchmarks.md quotes."""

import argparse
import os
import platform
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from ullage.cli.process import leave, silence_engines

SUITES = sorted(path.stem for path in (Path(__file__).parent / "suites").glob("[!_]*.py"))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "suites", nargs="*", metavar="SUITE", help=f"any of {', '.join(SUITES)}; by default all"
    )
    parser.add_argument("--match", default="", metavar="TEXT", help="only benchmarks with this in their name")
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"there is no suite {min(unknown)}")
    if len(arguments.suites) == 1:
        measure(arguments.suites[0], arguments.match)
        return 0
    machine = f"{platform.system()} {platform.machine()}"
    print(f"{machine}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
    # Each suite gets a process of its own, so that one's memory is not charged to the next.
    commands = (
        [sys.executable, __file__, name, "--match", arguments.match] for name in arguments.suites or SUITES
    )
    return max(subprocess.call(command) for command in commands)


def measure(name: str, match: str) -> None:
    silence_engines()
    suite = import_module(f"suites.{name}")
    if hasattr(suite, "warm_up"):
        suite.warm_up()
    print(f"\n## {name}\n\n| Benchmark | Target | Result | Seconds | Met |\n|---|---|---|---|---|")
    for target in suite.targets():
        if match in target.name:
            found = target.measure()
            cells = (target.name, target.wanted, found.value, found.seconds, "yes" if found.met else "**no**")
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    leave(main())
