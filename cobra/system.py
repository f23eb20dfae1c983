"""Where Windows, macOS and Linux differ. The kernels have their share in `base/system.h`."""

from __future__ import annotations

import errno
import os
import re
import shlex
import stat
import sys
from pathlib import Path
from typing import Any

WINDOWS = sys.platform == "win32"
# The disks of these systems usually do.
IGNORES_CASE = WINDOWS or sys.platform == "darwin"
# Each file in these stands for an open descriptor of the process.
DESCRIPTOR_FOLDERS = () if WINDOWS else ("/dev/fd", "/proc/thread-self/fd")
# The arguments of `Popen` that keep Ctrl-C from the new process.
_NEW_PROCESS_GROUP = 0x200
DEAF: dict[str, Any] = (
    {"creationflags": _NEW_PROCESS_GROUP} if WINDOWS else {"start_new_session": True}
)


def cache_folder() -> Path:
    named = os.environ.get("XDG_CACHE_HOME")
    return Path(named or Path.home() / ("AppData/Local" if WINDOWS else ".cache")) / "cobra"


def read_own(path: Path) -> bytes:
    """Raises PermissionError if another user could have written the file, or put it there."""
    if sys.platform == "win32":
        # Windows does not tell a file's owner here, but keeps others out of a user's profile.
        if not path.resolve().is_relative_to(Path.home().resolve()):
            raise PermissionError(path)
        return path.read_bytes()
    with open(os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb") as file:
        for status in (os.fstat(file.fileno()), path.parent.stat()):
            if status.st_uid != os.geteuid() or status.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
                raise PermissionError(path)
        return file.read()


def is_held_open(path: Path) -> bool:
    """On Windows, a file cannot be replaced while a program such as Excel has it."""
    try:
        if WINDOWS and path.is_file():
            path.open("ab").close()
    except PermissionError:
        return True
    return False


def is_broken_pipe(error: BaseException | None) -> bool:
    """Windows calls a write to a pipe that nobody reads an invalid argument."""
    invalid = isinstance(error, OSError) and error.errno == errno.EINVAL
    return isinstance(error, BrokenPipeError) or (WINDOWS and invalid)


def shell_word(text: str) -> str:
    """The text as one argument of a command. Windows's `cmd` knows only double quotes."""
    if not WINDOWS:
        return shlex.quote(text)
    if re.fullmatch(r"[\w+=:./\\-]+", text):
        return text
    # Backslashes are doubled only before a quote.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""') + '"'
