"""Tabs that only one kind of study has.

The module named after a kind of study, if there is one, has `TABS`: (title, page class) pairs. A page
extends `ullage_gui.page.Page`, and gets the menu commands for which it has a method, such as `fit`.
"""

from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.util import find_spec

from ullage_gui.document import Document
from ullage_gui.page import Page


def study_tabs(kind: str) -> Sequence[tuple[str, Callable[[Document], Page]]]:
    name = f"{__name__}.{kind}"
    return import_module(name).TABS if find_spec(name) else ()
