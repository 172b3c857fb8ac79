"""Stops SCIP from printing to the caller's standard error."""

import ctypes
import logging
from functools import cache
from pathlib import Path

import ortools

logger = logging.getLogger(__name__)


@cache
def silence_scip() -> None:
    """OR-Tools makes SCIP print two harmless errors at every solve, and has no setting against that.

    SCIP's own switch is used, since redirecting the stream would swallow what the caller's other threads
    write. A real failure still comes back as an exception.
    """
    for library in (Path(ortools.__file__).parent / ".libs").glob("libscip.*"):
        try:
            ctypes.CDLL(str(library)).SCIPmessageSetErrorPrinting(None, None)
        except (OSError, AttributeError) as error:
            logger.info("SCIP may print errors: %s", error)
