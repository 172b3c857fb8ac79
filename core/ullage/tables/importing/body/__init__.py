"""Tells a sheet's rows of data from its titles, units and totals. Whatever is set aside gets a note."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ullage.plant.heat_stream import HeatStream
from ullage.plant.record import Named
from ullage.project.model import Project
from ullage.solving.phrases import listed
from ullage.tables.catalog import ID_HEADING
from ullage.tables.faults import Findings, NeedsChoiceError, rows_text
from ullage.tables.importing.body import column_units
from ullage.tables.importing.body.margins import find_captions, find_totals
from ullage.tables.importing.body.spans import with_whole_times
from ullage.tables.importing.body.specific_heat import with_specific_heat
from ullage.tables.importing.cells.times import is_period
from ullage.tables.matching.headings import Heading, matched
from ullage.tables.matching.tables import Choices, Match
from ullage.tables.matching.units import is_unit
from ullage.tables.sheet import Cell, Sheet, cell_text, column_letters, folded

_SAMPLE = 200
_MOST_HEADING_ROWS = 3


@dataclass(frozen=True)
class Body:
    match: Match
    numbers: list[int]
    """Where each row is in the sheet, from 0."""
    rows: list[list[Cell]]
    """All as wide as the headings."""

    def cells(self, position: int) -> list[Cell]:
        return [row[position] for row in self.rows]

    @property
    def roles(self) -> dict[int, str]:
        """What each column that is read gives: a field, or something for another column."""
        found: dict[int, str] = {}
        for position, each in enumerate(self.match.headings):
            if each.target:
                served = {
                    each.unit_column: "Unit of",
                    each.day_column: "Date of",
                    each.flow_column: "Flow for",
                }
                found |= {
                    index: f"{word} {each.target.title}"
                    for index, word in served.items()
                    if index is not None
                }
                found[position] = "Duration" if each.is_length else each.target.title
        return found

    def without(self, indexes: Sequence[int]) -> "Body":
        if not (gone := set(indexes)):
            return self
        kept = [index for index in range(len(self.rows)) if index not in gone]
        return Body(self.match, [self.numbers[each] for each in kept], [self.rows[each] for each in kept])


def read_body(project: Project, match: Match, choices: Choices, findings: Findings) -> Body:
    sheet, header, meanings = match.sheet, match.header, choices.meanings
    match = replace(match, headings=match.headings + [Heading("")] * (sheet.width - len(match.headings)))
    if not matched(match.headings):
        fields = listed([each.title for each in match.targets.all if not each.column.hidden], 8)
        cause = f"No heading is a field of {match.entry.table.title}, which are {fields}."
        findings.fault(sheet, NeedsChoiceError(cause, "column"))
        findings.stop_on_faults()
    titles = [number for number in range(header or 0) if any(sheet.rows[number])]
    if above := [number for number in titles if number < first_heading_row(match)]:
        findings.note(sheet, f"Left out {rows_text(above)}, above the headings.")
    body, unread = _filled_rows(match, findings)
    headings = [
        replace(each, unit="") if folded(each.unit) in column_units.NO_UNIT else each
        for each in match.headings
    ]
    if header is not None:
        body, headings = _without_rows_of_units(body, headings, findings)
    body, captions = _without_margins(project, body, findings)
    headings = column_units.with_columns_of_units(headings, body.rows)
    if header is not None:
        asides = [*titles, *captions, *(each for each in unread if sheet.rows[each] != sheet.rows[header])]
        headings = column_units.with_units_of_titles(sheet, headings, asides[:_SAMPLE], header, findings)
    headings = [
        replace(each, unit=meanings[folded(each.text)])
        if each.text and folded(each.text) in meanings
        else each
        for each in headings
    ]
    if match.entry.table.row is HeatStream:
        headings = with_specific_heat(match, headings, meanings, findings)
    headings, rows = with_whole_times(match.targets, headings, body.rows, choices.update)
    body = Body(replace(match, headings=_without_clashes(match, headings, findings)), body.numbers, rows)
    _note_columns(body, findings)
    return body


def first_heading_row(match: Match) -> int:
    """The upper one, where two rows make the headings."""
    if not match.header:
        return 0
    alone = match.targets.match_row(match.sheet.rows[match.header : match.header + 1], 0)
    both = match.targets.match_row(match.sheet.rows, match.header)
    meant = [[(each.target, each.unit) for each in headings] for headings in (alone, both)]
    return match.header - (meant[0] != meant[1])


def _filled_rows(match: Match, findings: Findings) -> tuple[Body, list[int]]:
    """And the places of those that hold nothing in the matched columns, or repeat the headings."""
    sheet, first, width = match.sheet, 0 if match.header is None else match.header + 1, len(match.headings)
    used = [index for index, each in enumerate(match.headings) if each.target]
    header = [] if match.header is None else sheet.rows[match.header]
    numbers, rows, unread = [], [], []
    for number, row in enumerate(_unmerged(sheet, first, used, findings)[first:], first):
        if row.count("") == len(row):
            continue
        if sheet.delimiter and header and len(row) > len(header) and any(row[len(header) :]):
            remedy = f'Put quotes round any value that holds a "{sheet.delimiter}".'
            findings.fault(sheet, f"It has {len(row)} cells under {len(header)} headings. {remedy}", number)
            continue
        full = row if len(row) == width else row + [""] * (width - len(row))
        if row == header or all(full[index] == "" for index in used):
            unread.append(number)
        else:
            numbers.append(number)
            rows.append(full)
    if unread:
        findings.note(sheet, f"Left out {rows_text(unread)}, with no data in the matched columns.")
    return Body(match, numbers, rows), unread


def _unmerged(sheet: Sheet, first: int, used: Sequence[int], findings: Findings) -> list[list[Cell]]:
    """A merged cell holds for each of its rows, and a merged number for each of its columns too."""
    rows, places = list(sheet.rows), []
    for top, left, bottom, right in sheet.merged:
        cell = rows[top][left] if first <= top < len(rows) and left < len(rows[top]) else ""
        right = left if type(cell) is str else min(right, len(rows[top]) - 1)
        if cell == "" or (top, left) == (bottom, right):
            continue
        for number in range(top, min(bottom + 1, len(rows))):
            if any(each != "" for each in rows[number]):
                rows[number] = [
                    *rows[number][:left],
                    *[cell] * (right + 1 - left),
                    *rows[number][right + 1 :],
                ]
        if any(left <= position <= right for position in used):
            places.append(f"{column_letters(left)}{top + 1}:{column_letters(right)}{bottom + 1}")
    if places:
        findings.note(sheet, f"Read the value of each merged block for all its cells: {listed(places)}.")
    return rows


def _without_rows_of_units(
    body: Body, headings: list[Heading], findings: Findings
) -> tuple[Body, list[Heading]]:
    """One may stand under the headings or under their explanations. Further down it may only say the same."""
    match, sheet = body.match, body.match.sheet
    figures = [index for index, each in enumerate(headings) if each.target and each.target.is_numeric]
    worded = {
        index
        for position in figures
        for index, row in enumerate(body.rows)
        if type(cell := row[position]) is str and cell and not cell[-1].isdigit()
    }
    worded |= set(range(min(len(body.rows), _MOST_HEADING_ROWS)))
    gone: list[int] = []
    first: list[Cell] | None = None
    for index in sorted(worded)[:_SAMPLE]:
        row = body.rows[index]
        is_on_top = index < _MOST_HEADING_ROWS and not any(
            re.search(r"\d", cell_text(each[position])) for each in body.rows[:index] for position in figures
        )
        if first is None and is_on_top and column_units.is_row_of_units(headings, row):
            headings, first = (
                column_units.with_row_of_units(sheet, headings, body.numbers[index], findings),
                row,
            )
            gone += range(index + 1)
            if index:
                findings.note(
                    sheet, f"Left out {rows_text(body.numbers[:index])}, between the headings and the units."
                )
        elif row == first:
            gone.append(index)
        elif not is_on_top and _changes_units(match, headings, row, figures):
            cause = "The units change here. Give each column one unit, or write it in every cell."
            findings.fault(sheet, cause, body.numbers[index])
            gone.append(index)
    return body.without(gone), headings


def _changes_units(match: Match, headings: list[Heading], row: list[Cell], figures: Sequence[int]) -> bool:
    texts = {index: cell for index in figures if type(cell := row[index]) is str and cell}
    again = {index: match.targets.match(text) for index, text in texts.items()}
    if any(
        each.target == headings[index].target and each.unit != headings[index].unit
        for index, each in again.items()
    ):
        return True
    return any(
        is_unit(text, common=True) for text in texts.values() if text[0].isalpha()
    ) and column_units.is_row_of_units(headings, row)


def _without_margins(project: Project, body: Body, findings: Findings) -> tuple[Body, list[int]]:
    """And the places of the captions and footnotes."""
    match, sheet = body.match, body.match.sheet
    targets = [each.target for each in match.headings]
    used = [index for index, each in enumerate(targets) if each]
    figures = [index for index, each in enumerate(targets) if each is None or each.is_numeric]
    labels = [index for index, each in enumerate(targets) if index == 0 or (each and not each.is_numeric)]
    names = {folded(row.name) for row in project.rows.values() if isinstance(row, Named)}
    if match.id_position is not None:
        # What Ullage wrote is data, whatever it is called.
        written = (row for row in body.rows if row[match.id_position] != "")
        names |= {folded(str(row[index])) for row in written for index in labels}
    totals, doubtful = find_totals(body.rows, labels, figures, names)
    for index in doubtful:
        findings.note(
            sheet, "Read as data, since it is not the total of the rows above it.", body.numbers[index]
        )
    if totals:
        rows = rows_text([body.numbers[index] for index in totals])
        findings.notes.append(
            f"{sheet.place()}, {rows}: Left out, as {'rows' if totals[1:] else 'a row'} of totals."
        )
        body = body.without(totals)
    banners = {each.top for each in sheet.merged if each.right > each.left}
    lone = find_captions(body.rows, body.numbers, used, names, banners)
    captions = [body.numbers[index] for index in lone]
    if captions:
        findings.note(sheet, f"Left out {rows_text(captions)}, with only a caption or a remark.")
        body = body.without(lone)
    return body, captions


def _without_clashes(match: Match, headings: list[Heading], findings: Findings) -> list[Heading]:
    targets, found = [each.target for each in headings], list(headings)
    for index, target in enumerate(targets):
        if target and targets.index(target) < index:
            cause = f"{target.title} is in column {column_letters(targets.index(target))} already."
            findings.fault(match.sheet, NeedsChoiceError(cause, "column"), match.header, index)
            found[index] = replace(found[index], target=None)
        elif target and is_period(target.column) and not headings[index].unit:
            # "Day" says what its numbers count.
            counted = re.search(r"\b(day|week)\b", folded(headings[index].text))
            found[index] = replace(found[index], unit=counted[1] if counted else "")
    return found


def _note_columns(body: Body, findings: Findings) -> None:
    sheet, headings = body.match.sheet, body.match.headings
    roles = body.roles
    for index, each in enumerate(headings):
        if each.is_guess and each.target and each.flow_column is None:
            findings.note(sheet, f'Read "{each.text}" as {each.target.title}.', column=index)
    unused = [
        f'{column_letters(index)} "{each.text[:40]}"' if each.text else column_letters(index)
        for index, each in enumerate(headings)
        if index not in roles and each.text != ID_HEADING
        and any(row[index] != "" for row in body.rows)
    ]  # fmt: skip
    if unused:
        findings.note(
            sheet, f"Left out column{'s' * (len(unused) > 1)} {listed(unused)}: no field is called so."
        )
