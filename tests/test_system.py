"""What differs between systems. `make wine` runs these on the wheel for Windows."""

import json
import subprocess
import sys

import pytest

from cobra import system
from cobra.errors import InputError
from cobra.storage.atomic import check_writable

only_windows = pytest.mark.skipif(not system.WINDOWS, reason="only for Windows")


def test_a_suggested_command_reaches_the_program_as_it_was_meant():
    words = ["a.csv", r"C:\my data\t.csv", "my folder\\", "ignore=a,b", "it's", "a&b", '5"', ""]
    program = [sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))"]
    command = " ".join(map(system.shell_word, program + words))
    assert json.loads(subprocess.check_output(command, shell=True)) == words


@only_windows
def test_a_pipe_gets_every_letter(tmp_path):
    (tmp_path / "slova.txt").write_text("žít\nčaj\nдом\n", encoding="utf-8")
    words = [sys.executable, "-m", "cobra", "solve", "wordle", "-p", "answers=slova.txt", "--key"]
    assert "дом" in subprocess.check_output(words, cwd=tmp_path).decode("utf-8")


@only_windows
def test_a_file_that_excel_has_open_is_refused_before_the_search(tmp_path):
    import _winapi

    (path := tmp_path / "out.csv").touch()
    share_reading = 1
    access = _winapi.GENERIC_WRITE
    handle = _winapi.CreateFile(str(path), access, share_reading, 0, _winapi.OPEN_EXISTING, 0, 0)
    with pytest.raises(InputError, match="another program has it open"):
        check_writable(path)
    _winapi.CloseHandle(handle)
    check_writable(path)


@only_windows
def test_a_cache_outside_the_profile_is_not_trusted(tmp_path, monkeypatch):
    (path := tmp_path / "parser").write_bytes(b"code")
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    assert system.read_own(path) == b"code"
    monkeypatch.setenv("USERPROFILE", str(tmp_path / "someone"))
    with pytest.raises(PermissionError):
        system.read_own(path)
