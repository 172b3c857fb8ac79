"""The cases, and the values that are published or otherwise known for them."""

import csv
from decimal import Decimal
from pathlib import Path

CASES = Path(__file__).parent / "cases"
PUBLIC = Path(__file__).parents[2] / "shared" / "public"
"""Other people's data, read in place when it is there."""


def expected(folder: Path) -> list[dict[str, str]]:
    """The rows of a folder's `expected.csv`, or none if the folder is not there."""
    if not (folder / "expected.csv").exists():
        return []
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def best_known(case: str, objective: str | None = None) -> float:
    return float(_row(case, objective)["value"])


def known(case: str, objective: str | None = None) -> str:
    """The published value for the page, and the best known one where that differs by more than rounding."""
    row = _row(case, objective)
    published, best = (Decimal(row[column]) if row[column] else None for column in ("published", "value"))
    parts = [] if published is None else [f"{published:,} published"]
    if best is not None and (published is None or not _rounds_to(best, published)):
        # "Proven for 5 slots" is no proof for the case as stated.
        parts.append(f"{best:,} {'proven' if row['standing'].split(';')[0] == 'proven' else 'best known'}")
    return ", ".join(parts)


def _row(case: str, objective: str | None) -> dict[str, str]:
    return next(
        row for row in expected(CASES) if row["case"] == case and objective in (None, row["objective"])
    )


def _rounds_to(exact: Decimal, printed: Decimal) -> bool:
    return 2 * abs(exact - printed) <= Decimal(1).scaleb(int(printed.as_tuple().exponent))
