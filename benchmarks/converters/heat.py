"""Stream tables."""

import csv
from pathlib import Path

import ullage


def convert(case: Path) -> ullage.Project:
    builder = ullage.ProjectBuilder("", money="$")
    builder.add_study("heat")
    for row in csv.DictReader(case.read_text(encoding="utf-8-sig").splitlines()):
        builder.add("streams", **{key.lower().replace(" ", "_"): value for key, value in row.items() if value})
    return builder.build()
