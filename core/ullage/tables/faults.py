"""What is wrong with an import, and where."""

from collections.abc import Sequence
from dataclasses import dataclass

from ullage.errors import UllageError
from ullage.project.text.numbers import TwoReadingsError
from ullage.tables.sheet import Sheet

_MOST_FAULTS = 50
_REMEDIES = {
    "decimal": "Settle it with --decimal comma or --decimal point.",
    "dates": "Settle it with --dates day-first or --dates month-first.",
    "start": "Give one with --start.",
    "table": "Name it with --table.",
    "sheet": "Choose one with --sheet.",
    "column": "Match a column yourself with --column HEADING=FIELD.",
}


class NeedsChoiceError(UllageError):
    """A fault that one of the import's options settles."""

    def __init__(self, message: str, option: str) -> None:
        super().__init__(message)
        self.option = option


@dataclass(frozen=True)
class Fault:
    message: str
    """It begins with the place."""
    sheet: str
    row: int | None = None
    column: int | None = None
    option: str = ""
    """The choice that would settle it, if any."""


class TableError(UllageError):
    def __init__(self, faults: Sequence[Fault]) -> None:
        lines = [f"{fault.message} {_REMEDIES.get(fault.option, '')}".strip() for fault in faults[:10]]
        more = ["There are more faults."] if len(faults) > 10 else []
        super().__init__("\n".join([*lines, *more, "Nothing was imported."]))
        self.faults = tuple(faults)


class Findings:
    """Collects notes and faults, so that the user can mend several at a time."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.faults: list[Fault] = []

    def note(self, sheet: Sheet, text: str, row: int | None = None, column: int | None = None) -> None:
        self.notes.append(f"{sheet.place(row, column)}: {text}")

    def fault(
        self, sheet: Sheet, cause: UllageError | str, row: int | None = None, column: int | None = None
    ) -> None:
        text, option = str(cause), cause.option if isinstance(cause, NeedsChoiceError) else ""
        if isinstance(cause, TwoReadingsError):
            text, option = cause.doubt, cause.about
        if option not in ("decimal", "dates", "start") or all(each.option != option for each in self.faults):
            self.faults.append(Fault(f"{sheet.place(row, column)}: {text}", sheet.name, row, column, option))
        if len(self.faults) >= _MOST_FAULTS:
            self.stop_on_faults()

    def stop_on_faults(self) -> None:
        if self.faults:
            raise TableError(sorted(self.faults, key=lambda fault: (fault.sheet, fault.row or 0)))
