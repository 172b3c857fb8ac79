"""Who may use a file, and whether it shows. Not every disk keeps these, so none of it can fail."""

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

if sys.platform == "win32":
    import ctypes
    from ctypes import byref, c_void_p, wintypes

    _FILE_OBJECT, _ACCESS_LIST, _HIDDEN = 1, 0x4, 0x2
    _IS_PROTECTED, _INHERIT_NOTHING, _INHERIT = 0x1000, 0x80000000, 0x20000000

    def copy_permissions(source: Path, target: Path) -> None:
        """The access list. Without it a new file has only what its folder gives, which is usually the same."""
        entries, inheritance = _access_list(source)
        if entries and entries != _access_list(target)[0]:
            parts = wintypes.DWORD(_ACCESS_LIST | inheritance)
            ctypes.windll.advapi32.SetNamedSecurityInfoW(
                str(target), _FILE_OBJECT, parts, None, None, entries, None
            )

    def _access_list(path: Path) -> tuple[bytes, int]:
        """Empty if there is none to read; and whether it takes entries from the folder."""
        security = ctypes.windll.advapi32
        address, descriptor, control, revision = c_void_p(), c_void_p(), wintypes.WORD(), wintypes.DWORD()
        if security.GetNamedSecurityInfoW(
            str(path), _FILE_OBJECT, _ACCESS_LIST, None, None, byref(address), None, byref(descriptor)
        ):
            return b"", _INHERIT
        security.GetSecurityDescriptorControl(descriptor, byref(control), byref(revision))
        # A list's third and fourth bytes are its size.
        size = int.from_bytes(ctypes.string_at(address, 4)[2:], "little") if address else 0
        entries = ctypes.string_at(address, size) if size else b""
        ctypes.windll.kernel32.LocalFree(descriptor)
        return entries, _INHERIT_NOTHING if control.value & _IS_PROTECTED else _INHERIT

    def hide(path: Path) -> None:
        with suppress(OSError):
            ctypes.windll.kernel32.SetFileAttributesW(str(path), path.stat().st_file_attributes | _HIDDEN)

else:
    _ACCESS_LIST = "system.posix_acl_access"

    def copy_permissions(source: Path, target: Path) -> None:
        """The group, the mode and the access list; and the owner, if this user may give files away."""
        with suppress(OSError):
            os.chown(target, -1, source.stat().st_gid)
        with suppress(OSError):
            shutil.copymode(source, target)
        if sys.platform == "linux":
            with suppress(OSError):
                os.setxattr(target, _ACCESS_LIST, os.getxattr(source, _ACCESS_LIST))
        with suppress(OSError):
            os.chown(target, source.stat().st_uid, -1)

    def hide(path: Path) -> None:
        """Here a name that starts with a dot is enough."""
