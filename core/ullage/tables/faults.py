"""What is wrong with an import, where, and what would settle it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ullage.errors import UllageError
from ullage.project.text.numbers import TwoReadingsError
from ullage.solving.phrases import listed
from ullage.tables.sheet import Sheet, column_letters

_MOST_FAULTS = 1000
_REMEDIES = {
    "decimal": "Settle it with --decimal comma or --decimal point.",
    "dates": "Settle it with --dates day-first, month-first or year-first.",
    "start": "Give one with --start.",
    "table": "Name it with --table.",
    "sheet": "Choose one with --sheet.",
    "column": "Match a column yourself with --column HEADING=FIELD.",
}


class Question(NamedTuple):
    """What does this unit mean, or which unit is the column with this heading in?"""

    spelling: str
    answers: tuple[str, ...]
    """ "" stands for taking the numbers as they are."""


class Missing(NamedTuple):
    """A row that a sheet names, and that could be added for it."""

    table: str
    name: str


class NeedsChoiceError(UllageError):
    """A fault that one of the import's options settles."""

    def __init__(self, message: str, option: str, about: Question | Missing | None = None) -> None:
        super().__init__(message)
        self.option, self.about = option, about


class SeveralError(UllageError):
    """The faults of one cell that lists several names."""

    def __init__(self, errors: Sequence[UllageError]) -> None:
        super().__init__(" ".join(map(str, errors)))
        self.errors = errors


@dataclass(frozen=True)
class Fault:
    cause: str
    sheet: str
    sheet_place: str
    row: int | None = None
    column: int | None = None
    option: str = ""
    """The choice that would settle it, if any."""
    about: Question | Missing | None = None

    @property
    def message(self) -> str:
        return message_for([self])


def rows_text(numbers: Sequence[int], most: int = 8) -> str:
    """Rows that count from 0, as a spreadsheet calls them."""
    return f"row{'s' * (len(numbers) > 1)} {listed([str(number + 1) for number in numbers], most)}"


def grouped(faults: Sequence[Fault]) -> list[list[Fault]]:
    """Those that differ only in their row go together."""
    groups = defaultdict(list)
    for fault in faults:
        groups[fault.sheet, fault.column, fault.cause, fault.row is None].append(fault)
    return list(groups.values())


def message_for(group: Sequence[Fault]) -> str:
    first, rows = group[0], [each.row for each in group if each.row is not None]
    place = [
        first.sheet_place,
        rows_text(rows) if rows else "",
        "" if first.column is None else f"column {column_letters(first.column)}",
    ]
    return f"{', '.join(filter(None, place))}: {first.cause}"


def missing_text(missing: Sequence[Missing]) -> str:
    """'Gloss and Matt to the families'."""
    names: Mapping[str, list[str]] = defaultdict(list)
    for each in dict.fromkeys(missing):
        names[each.table].append(each.name[:40])
    return "; ".join(f"{listed(each, 8)} to the {table.replace('_', ' ')}" for table, each in names.items())


def _remedy(fault: Fault) -> str:
    if not isinstance(fault.about, Question):
        return _REMEDIES.get(fault.option, "")
    spelling, answers = fault.about
    options = " or ".join(f'--unit "{spelling}={answer}"' for answer in answers)
    if len(answers) > 1:
        return f"Say which with {options}."
    return f'Take the numbers as they are with {options}, or leave the column out with --column "HEADING=".'


class TableError(UllageError):
    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults = tuple(faults)
        self.missing = [each.about for each in faults if isinstance(each.about, Missing)]
        self.is_cut_short = len(faults) >= _MOST_FAULTS
        lines = [f"{message_for(group)} {_remedy(group[0])}".strip() for group in grouped(faults)]
        lines += [f"The search stopped at {_MOST_FAULTS:,} faults."] * self.is_cut_short
        lines += [f"With --add-missing, the import adds {missing_text(self.missing)}."] * bool(self.missing)
        super().__init__("\n".join([*lines, "Nothing was imported."]))


class Findings:
    """Collects notes and faults, so that the user can mend them all at once."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.faults: list[Fault] = []
        self._asked: set[object] = set()

    def note(self, sheet: Sheet, text: str, row: int | None = None, column: int | None = None) -> None:
        self.notes.append(f"{sheet.place(row, column)}: {text}")

    def fault(
        self, sheet: Sheet, cause: UllageError | str, row: int | None = None, column: int | None = None
    ) -> None:
        if isinstance(cause, SeveralError):
            for each in cause.errors:
                self.fault(sheet, each, row, column)
            return
        text, option, about = str(cause), "", None
        if isinstance(cause, NeedsChoiceError):
            option, about = cause.option, cause.about
        if isinstance(cause, TwoReadingsError):
            text, option = cause.doubt, cause.about
        if option in ("decimal", "dates", "start", "unit"):
            # One answer settles them all.
            if (option, about) in self._asked:
                return
            self._asked.add((option, about))
        self.faults.append(Fault(text, sheet.name, sheet.place(), row, column, option, about))
        if len(self.faults) >= _MOST_FAULTS:
            self.stop_on_faults()

    def stop_on_faults(self) -> None:
        if self.faults:
            raise TableError(
                sorted(self.faults, key=lambda fault: (fault.sheet, fault.row or 0, fault.column or 0))
            )
