"""Short names for what every item model speaks of."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
Role = Qt.ItemDataRole
Texts = dict[tuple[int, int], str]
"""What goes into some cells, by row and column."""
