"""What is noted of an Excel sheet before its values are read."""

from dataclasses import dataclass, field
from xml.etree import ElementTree

from ullage.errors import UllageError
from ullage.tables.reading.cells import local
from ullage.tables.sheet import Merged, check_extent, column_letters


@dataclass
class Survey:
    height: int = 0
    width: int = 0
    labels: list[tuple[int, int, str]] = field(default_factory=list)
    """The cells whose number format says something, by row and column."""
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    """The errors, and the formulas with no value."""
    merged: list[Merged] = field(default_factory=list)

    def reach(self, row: int, column: int) -> None:
        """Take in a filled cell that lies beyond all so far. Raises UllageError once the sheet is too large."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        try:
            check_extent(self.height, self.width)
        except UllageError as error:
            raise UllageError(
                f"{error} It reaches cell {column_letters(self.width - 1)}{self.height}."
            ) from None


def elements(xml: bytes, name: str, within: str = "") -> list[dict[str, str]]:
    """The attributes of each element of this name in a small part, whatever their prefixes."""
    if not xml:
        return []
    root = ElementTree.fromstring(xml)
    parents = [each for each in root.iter() if local(each.tag) == within] if within else [root]
    return [
        {local(key): value for key, value in each.attrib.items()}
        for parent in parents
        for each in parent.iter()
        if local(each.tag) == name
    ]
