"""Files that ship with Ullage."""

import re
from pathlib import Path

ROOT = Path(__file__).parent


def example_paths() -> dict[str, Path]:
    """The example projects by name, with numbers in their natural order."""

    def natural(path: Path) -> str:
        return re.sub(r"\d+", lambda number: number[0].zfill(6), path.stem)

    return {path.stem: path for path in sorted((ROOT / "examples").glob("*.ullage"), key=natural)}


def manual_root() -> Path:
    """The folder with the README and docs: shipped inside this package, or the checkout's own."""
    return ROOT / "manual" if (ROOT / "manual").exists() else ROOT.parents[1]
