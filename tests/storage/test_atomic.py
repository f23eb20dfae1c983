import os
import stat

import pytest

from cobra.errors import InputError
from cobra.storage.atomic import check_writable, write_atomically


@pytest.mark.posix
def test_a_file_is_replaced_and_keeps_its_permissions(tmp_path):
    path = tmp_path / "out"
    write_atomically(path, b"\x00old")
    path.chmod(0o640)
    write_atomically(str(path), "né\n")
    assert path.read_bytes() == "né\n".encode()
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
    assert list(tmp_path.iterdir()) == [path]


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "out"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="no space left"):
        write_atomically(path, "new")
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.posix
def test_a_link_is_followed(tmp_path):
    (tmp_path / "link").symlink_to("real")
    write_atomically(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"


@pytest.mark.posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, "new")
    assert os.read(reader, 10) == b"new"
    os.close(reader)


@pytest.mark.parametrize("attempt", [check_writable, lambda path: write_atomically(path, "")])
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        (".", "it is a folder"),
        ("no/out", "does not exist"),
        ("file/out", "not a directory|does not exist"),
    ],
)
def test_the_cause_is_named(tmp_path, attempt, name, cause):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match=cause):
        attempt(tmp_path / name)


def test_checking_changes_nothing(tmp_path):
    check_writable(tmp_path / "out")
    assert not list(tmp_path.iterdir())
