"""Writes measurements into the benchmark page.

The prose is edited in the page itself. This owns the sections Misses and Hardware and, in each suite's
section, the tables and the lines that say how they were measured.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from rows import Row, miss, plain_is_ahead, read_rows, table_lines
from ullage.project.files import write_safely

_MISSES, _HARDWARE = "Misses", "Hardware"
_STAMP = re.compile(r"(?:Measured|Some rows were measured again) on (\S+) by `(.*)`, on machine (\d+)\.")
_MACHINE = re.compile(r"^- Machine (\d+): (.*)$", re.MULTILINE)


class Stamp(NamedTuple):
    date: str
    command: str
    machine: str


@dataclass
class _Section:
    prose: str = ""
    rows: dict[str, Row] = field(default_factory=dict)
    stamps: list[Stamp] = field(default_factory=list)


def record(path: Path, suite: str, rows: Sequence[Row], stamp: Stamp, whole: bool) -> None:
    """Put rows in place of those of the same names or, if they are the `whole` suite, of all its rows."""
    sections = _read(path.read_text("utf-8") if path.exists() else "# Benchmarks")
    section = sections.setdefault(suite, _Section())
    if whole:
        section.rows, section.stamps = {}, []
    section.rows |= {row[0]: row for row in rows}
    if stamp not in section.stamps:
        section.stamps.append(stamp)
    write_safely(path, _text(sections).encode())


def _read(text: str) -> dict[str, _Section]:
    """By heading. The opening of the page has none."""
    opening, *rest = re.split(r"^## (.*)$", text, flags=re.MULTILINE)
    bodies = {"": opening} | dict(zip(rest[::2], rest[1::2], strict=True))
    machines = dict(_MACHINE.findall(bodies.get(_HARDWARE, "")))
    return {
        heading: _section(body.splitlines(), machines)
        for heading, body in bodies.items()
        if heading not in (_MISSES, _HARDWARE)
    }


def _section(lines: list[str], machines: dict[str, str]) -> _Section:
    found = filter(None, map(_STAMP.fullmatch, lines))
    stamps = [Stamp(each[1], each[2], machines.get(each[3], "not recorded")) for each in found]
    if not stamps:
        return _Section("\n".join(lines).strip("\n"))
    prose = "\n".join(line for line in lines if not (line.startswith("|") or _STAMP.fullmatch(line)))
    rows = {row[0]: row for row in read_rows(lines)}
    return _Section(re.sub(r"\n{3,}", "\n\n", prose).strip("\n"), rows, stamps)


def _text(sections: dict[str, _Section]) -> str:
    machines = list(dict.fromkeys(stamp.machine for each in sections.values() for stamp in each.stamps))
    blocks = [sections[""].prose, f"## {_MISSES}", *_misses(sections)]
    for heading, section in sections.items():
        if heading:
            rows = sorted(section.rows.values(), key=len, reverse=True)
            blocks += [f"## {heading}", section.prose, "\n".join(table_lines(rows)).strip()]
            blocks += [
                f"{'Some rows were measured again' if number else 'Measured'} on {stamp.date} "
                f"by `{stamp.command}`, on machine {machines.index(stamp.machine) + 1}."
                for number, stamp in enumerate(section.stamps)
            ]
    listed = (f"- Machine {number}: {machine}" for number, machine in enumerate(machines, start=1))
    return "\n\n".join(filter(None, [*blocks, f"## {_HARDWARE}", "\n".join(listed)])) + "\n"


def _misses(sections: dict[str, _Section]) -> list[str]:
    rows = [(suite, row) for suite, section in sections.items() for row in section.rows.values()]
    missed = [f"- **{suite}**: {found}" for suite, row in rows if (found := miss(row))]
    blocks = [f"Targets met: {len(rows) - len(missed)} of {len(rows)}.", "\n".join(missed)]
    beaten = [
        f"- **{suite}**: {'; '.join(names)}"
        for suite, section in sections.items()
        if (names := [name for name, row in section.rows.items() if plain_is_ahead(row)])
    ]
    if beaten:
        blocks += ["The plain solver model was ahead of Ullage, in value or in time, on:", "\n".join(beaten)]
    return blocks
