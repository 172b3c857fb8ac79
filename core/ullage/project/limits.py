"""How large a project and the files that feed it may be. All are far above real use."""

from ullage.errors import UllageError
from ullage.project.model import Project

FILE_BYTES = 64_000_000
UNPACKED_BYTES = 100_000_000
"""All the parts of a workbook together."""
NESTING = 32
JSON_VALUES = 3_000_000
TABLE_ROWS = 100_000
SHEET_COLUMNS = 2_000
CELLS = 3_000_000
"""In all the sheets of a file, counting the empty ones between those that are filled."""
EQUIPMENT = 20_000
"""Heat streams do not count: they take no lines, and are limited like the rows of any table."""


def too_many_rows(table: str, count: int) -> str:
    return f"The table of {table[:40].replace('_', ' ')} has {count:,} rows; the limit is {TABLE_ROWS:,}."


def check_size(project: Project) -> None:
    for address in project.addresses:
        count = len(project.rows_of(address))
        if count > TABLE_ROWS:
            raise UllageError(too_many_rows(address.name, count))
    count = len(project.plant.equipment) - len(project.plant.streams)
    if count > EQUIPMENT:
        raise UllageError(f"The plant has {count:,} pieces of equipment; the limit is {EQUIPMENT:,}.")
