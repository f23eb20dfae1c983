"""Writes a file so that a crash leaves the old contents or the new, never a mixture."""

from __future__ import annotations

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cobra import system
from cobra.errors import InputError

PathLike = str | os.PathLike[str]
# This path stands for it even on a system that has no such file.
STANDARD_OUTPUT = "/dev/stdout"
# As many links as the system follows.
MOST_LINKS = 40


def write_atomically(path: PathLike, data: str | bytes) -> None:
    """Text is written as UTF-8. A file that is replaced keeps its permissions."""
    content = data.encode() if isinstance(data, str) else data
    with _reported(path):
        if is_stream(path):
            _write_stream(path, content)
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
        if (descriptor := descriptor_of(path)) is not None and descriptor != 1:
            os.write(descriptor, b"")
        elif not is_stream(path):
            with _draft_for(path):
                pass


def is_stream(path: PathLike) -> bool:
    """A device, a pipe or an open descriptor must be written to and not replaced."""
    special = os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)
    return special or descriptor_of(path) is not None


def descriptor_of(path: PathLike) -> int | None:
    """The descriptor of this process that a path such as /dev/stdout stands for."""
    if os.fspath(path) == STANDARD_OUTPUT:
        return 1
    own = set(map(os.path.realpath, system.DESCRIPTOR_FOLDERS))
    for _ in range(MOST_LINKS):
        folder, name = os.path.split(path)
        if name.isdecimal() and len(name) < 10 and os.path.realpath(folder) in own:
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def _write_stream(path: PathLike, content: bytes) -> None:
    """Opening a descriptor's path afresh would empty a file that the shell opened with `>>`."""
    descriptor = descriptor_of(path)
    if descriptor == 1 and hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
        return
    with open(path if descriptor is None else descriptor, "wb", closefd=descriptor is None) as file:
        file.write(content)


@contextmanager
def _reported(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if system.is_broken_pipe(error) and descriptor_of(path) == 1:
            raise BrokenPipeError from None
        missing = isinstance(error, FileNotFoundError)
        cause = "its folder does not exist" if missing else (error.strerror or str(error)).lower()
        raise InputError(f"cannot write {os.fspath(path)}: {cause}") from None


@contextmanager
def _draft_for(path: PathLike) -> Iterator[tuple[Path, Path]]:
    """A new empty file beside the target, since a rename cannot cross file systems."""
    target = Path(os.path.realpath(path))
    if target.is_dir() or os.fspath(path).endswith(("/", os.sep)):
        raise OSError(errno.EISDIR, "it is a folder")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only")
    if system.is_held_open(target):
        raise OSError(errno.EACCES, "another program has it open")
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
