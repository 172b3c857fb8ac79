"""The shipped examples, described without opening them in full."""

import json
from dataclasses import dataclass
from pathlib import Path

from ullage.studies import KIND_NAMES
from ullage_resources import example_paths


@dataclass(frozen=True)
class Example:
    name: str
    kind: str
    sentence: str
    """The first line of its notes."""


def examples() -> list[Example]:
    found = []
    for name, path in example_paths().items():
        data = json.loads(path.read_bytes())
        found.append(Example(name, data["studies"][0]["kind"], data["notes"].partition("\n")[0]))
    return sorted(
        found,
        key=lambda each: (KIND_NAMES.index(each.kind), "-small" not in each.name, "-large" in each.name),
    )


def largest_example(kind: str) -> Path:
    paths = (example_paths()[each.name] for each in examples() if each.kind == kind)
    return max(paths, key=lambda path: path.stat().st_size)
