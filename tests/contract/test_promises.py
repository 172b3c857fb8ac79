"""The Python API, the command line and the file format keep every promise that a release has made."""

import re
from pathlib import Path

import pytest

from contract import python_api
from contract.comparing import broken_promises
from record_promises import INTERFACES, recorded


@pytest.mark.parametrize("interface", INTERFACES, ids=lambda interface: interface.__name__)
def test_no_promise_is_broken(interface):
    """Additions pass. To make promises of them too, run `python tests/record_promises.py`."""
    assert list(broken_promises(recorded(interface), interface.promises())) == []


def test_the_manual_names_all_that_is_public():
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text("utf-8")
    named = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", page))))
    places = " ".join(recorded(python_api))
    assert set(re.findall(r"\w+", places)) - named == {"Imported", "Problem"}, "Only their members are public"
