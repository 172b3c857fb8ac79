"""What the commands need from the package that has Qt."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ullage.tables.exporting import Artist


@dataclass(frozen=True)
class Desktop:
    open_window: Callable[[str | None], int]
    artist: Callable[[], "Artist"]
    """Loads Qt, in a way that needs no display."""
