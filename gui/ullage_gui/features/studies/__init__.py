"""What only one kind of study has in the window.

The module named after a kind of study, if there is one, may have:

- `TABS`: (title, page class) pairs, which follow Data. A page extends `ullage_gui.base.page.Page`, and gets the
  menu commands for which it has a method, such as `fit`.
- `SCHEDULE_TABS`: more of them, which follow Schedule.
- `RESULT_TAB`: the title of the tab to turn to when a run finds a plan, if not Schedule or Analysis.
- `PICTURES`: functions that each take a result and give (title, size, paint) or None, for reports.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import Any


def study_part(kind: str, name: str) -> Any:
    """One of the above, or () if the study has none."""
    module = f"{__name__}.{kind}"
    return getattr(import_module(module), name, ()) if find_spec(module) else ()
