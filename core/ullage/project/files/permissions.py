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
        """The access list. Without it a new file has only what its folder gives."""
        security = ctypes.windll.advapi32
        entries, descriptor, control, revision = c_void_p(), c_void_p(), wintypes.WORD(), wintypes.DWORD()
        if security.GetNamedSecurityInfoW(
            str(source), _FILE_OBJECT, _ACCESS_LIST, None, None, byref(entries), None, byref(descriptor)
        ):
            return
        # No list at all means that anyone may do anything, which is what a disk without lists reports.
        if entries and security.GetSecurityDescriptorControl(descriptor, byref(control), byref(revision)):
            parts = _ACCESS_LIST | (_INHERIT_NOTHING if control.value & _IS_PROTECTED else _INHERIT)
            security.SetNamedSecurityInfoW(
                str(target), _FILE_OBJECT, wintypes.DWORD(parts), None, None, entries, None
            )
        ctypes.windll.kernel32.LocalFree(descriptor)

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
