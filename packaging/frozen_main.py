"""Where the self-contained application starts."""

import os

import platformdirs

# The application's own folder may be read-only, and compiled kernels must outlive the process.
os.environ.setdefault(
    "NUMBA_CACHE_DIR", str(platformdirs.user_cache_path("Ullage", appauthor=False) / "kernels")
)

from ullage_gui.command import main

main()
