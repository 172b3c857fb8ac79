"""Projects as released versions saved them, in a folder for each format. They are never edited."""

from functools import cache
from pathlib import Path

import ullage

FORMATS = Path(__file__).parent / "project" / "formats"
SAVED = sorted(FORMATS.glob("*/*.ullage"))


@cache
def opened(path: Path) -> ullage.Project:
    return ullage.load(path)
