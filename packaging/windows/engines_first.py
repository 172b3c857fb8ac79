"""Runs before PyInstaller's own start-up code, which loads Qt: OR-Tools has failed to load after it."""

import ortools  # noqa: F401
