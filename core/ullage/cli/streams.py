"""Standard output and standard error: who writes to them, in which encoding, and with which escape codes."""

import errno
import io
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, TextIO

from rich.console import Console

_WIDTH_OF_A_FILE = 200
_OBEYS_ESCAPE_CODES = 0x4


def take_streams() -> None:
    """Keep the standard streams for Python: the engines print to them from C, which would spoil JSON."""
    for name, descriptor in (("stdout", 1), ("stderr", 2)):
        stream = getattr(sys, name)
        if stream is None:
            continue
        stream.flush()
        _note_width(descriptor)
        setattr(sys, name, _copy_of(stream, os.dup(descriptor)))
        if not os.environ.get("ULLAGE_ENGINE_OUTPUT"):
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), descriptor)


def _copy_of(stream: TextIO, descriptor: int) -> TextIO:
    if stream.isatty():
        return os.fdopen(descriptor, "w", 1, encoding=stream.encoding, errors="replace")
    # For a file or a pipe Windows would choose a code page, which lacks most characters.
    encoding = stream.encoding if os.environ.get("PYTHONIOENCODING") else "utf-8"
    return io.TextIOWrapper(
        io.BufferedWriter(_Redirected(descriptor, "w")), encoding, "replace", line_buffering=True
    )


class _Redirected(io.FileIO):
    def write(self, content: Any, /) -> int:
        """When a pipe's reader has seen enough, Windows reports an invalid argument."""
        try:
            return super().write(content)
        except OSError as error:
            if error.errno == errno.EINVAL:
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise


def _note_width(descriptor: int) -> None:
    """Python on Windows can measure a console only through the standard descriptors."""
    if sys.platform == "win32":
        with suppress(OSError, ValueError):
            # A classic console starts a new line as soon as the last column is filled.
            os.environ.setdefault("COLUMNS", str(os.get_terminal_size(descriptor).columns - 1))


def console_on(stream: TextIO) -> Console:
    """Left to itself, rich would ask Windows about descriptor 1, which `take_streams` has given to the engines."""
    return Console(
        file=stream,
        highlight=False,
        legacy_windows=False,
        force_terminal=False if _shows_escape_codes(stream) else None,
        width=None if stream and stream.isatty() else _WIDTH_OF_A_FILE,
    )


def _shows_escape_codes(stream: TextIO) -> bool:
    """As Windows' classic console does, where other terminals obey them."""
    if sys.platform == "win32" and stream and stream.isatty():
        import ctypes
        import msvcrt

        handle, mode = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno())), ctypes.c_ulong()
        ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(mode))
        return not mode.value & _OBEYS_ESCAPE_CODES
    return False
