"""Ullage's Python API. Only the names listed here are public, with the members that docs/python.md names."""

import logging

from ullage.cpp_runtime import load_cpp_runtime as _load_cpp_runtime
from ullage.errors import UllageError
from ullage.project.editing.builder import ProjectBuilder
from ullage.project.files import load, save
from ullage.project.model import Project
from ullage.project.solving import check, solve
from ullage.solving.result import Result
from ullage.tables.api import export_workbook, import_tables
from ullage.version import __version__ as __version__

__all__ = [
    "Project",
    "ProjectBuilder",
    "Result",
    "UllageError",
    "check",
    "export_workbook",
    "import_tables",
    "load",
    "save",
    "solve",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())
_load_cpp_runtime()
