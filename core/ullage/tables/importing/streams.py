"""What stream tables leave unsaid: names and types."""

from collections.abc import Sequence
from itertools import count
from typing import Any

from ullage.solving.phrases import listed


def tell_hot_from_cold(fields: dict[str, Any]) -> bool:
    """Whether the row has a type, which its temperatures may give it."""
    supply, target = fields.get("supply_temperature"), fields.get("target_temperature")
    if "type" not in fields and supply is not None and target is not None and supply != target:
        fields["type"] = "hot" if supply > target else "cold"
    return "type" in fields


def name_streams(rows: Sequence[dict[str, Any]]) -> list[str]:
    """Give a name to those with none, and a number to repeats. Gives the notes that say so."""
    taken = {fields["name"] for fields in rows if "name" in fields}
    seen: set[str] = set()
    numbers: dict[str, count[int]] = {}
    made: list[str] = []
    repeats: list[str] = []
    for fields in rows:
        name = fields.get("name")
        if name is not None and name not in seen:
            seen.add(name)
            continue
        stem = (
            f"{name} "
            if name
            else "".join(word[0] for word in str(fields.get("type", "stream")).upper().split())
        )
        free = (f"{stem}{number}" for number in numbers.setdefault(stem, count(2 if name else 1)))
        fields["name"] = next(each for each in free if each not in taken)
        taken.add(fields["name"])
        (repeats if name else made).append(fields["name"])
    return [
        *[f"Streams with no name were called {listed(made)}."] * bool(made),
        *[f"Repeated names were numbered: {listed(repeats)}."] * bool(repeats),
    ]
