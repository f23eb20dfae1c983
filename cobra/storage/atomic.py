"""Writes a file so that a crash leaves the old contents or the new, never a mixture."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cobra.errors import InputError

PathLike = str | os.PathLike[str]


def write_atomically(path: PathLike, data: str | bytes) -> None:
    """Text is written as UTF-8. A file that is replaced keeps its permissions."""
    content = data.encode() if isinstance(data, str) else data
    with _reported(path):
        if _is_stream(path):
            Path(path).write_bytes(content)
            return
        with _draft_for(path) as (draft, target):
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            draft.replace(target)
        _sync_folder(target.parent)


def check_writable(path: PathLike) -> None:
    """Raise now what `write_atomically` would raise after hours of work. Nothing is changed."""
    with _reported(path):
        if not _is_stream(path):
            with _draft_for(path):
                pass


def _is_stream(path: PathLike) -> bool:
    """A device or a pipe, such as /dev/null, must be written to and not replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


@contextmanager
def _reported(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        missing = isinstance(error, FileNotFoundError)
        cause = "its folder does not exist" if missing else (error.strerror or str(error)).lower()
        raise InputError(f"cannot write {os.fspath(path)}: {cause}") from None


@contextmanager
def _draft_for(path: PathLike) -> Iterator[tuple[Path, Path]]:
    """A new empty file beside the target, since a rename cannot cross file systems."""
    target = Path(os.path.realpath(path))
    if target.is_dir() or os.fspath(path).endswith(os.sep):
        raise OSError(errno.EISDIR, "it is a folder")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    draft = target.with_name(f".cobra-{os.urandom(6).hex()}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft, target
    finally:
        draft.unlink(missing_ok=True)


def _sync_folder(folder: Path) -> None:
    """Makes the rename itself durable, on the systems that can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
