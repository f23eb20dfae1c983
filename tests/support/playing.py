"""Runs `cobra play` with scripted input."""

import io
import json
import os
import shlex
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest import mock

from cobra.cli.main import main


class Played(NamedTuple):
    status: int
    out: str
    err: str

    def events(self, *kinds):
        records = [json.loads(line) for line in self.out.splitlines()]
        return [record for record in records if not kinds or record["event"] in kinds]

    @property
    def end(self):
        (record,) = self.events("end")
        return record


class Responder:
    """Standard input whose every line is `reply(records printed so far)`."""

    def __init__(self, reply, out):
        self.buffer, self._reply, self._out = self, reply, out

    def isatty(self):
        return False

    def readline(self, size):
        records = Played(0, self._out.getvalue(), "").events()
        assert records[-1]["event"] != "error", records[-1]
        return (self._reply(records) + "\n").encode()


def play(arguments, typed=""):
    """`typed` is text, bytes, or a function that replies to the JSON records."""
    out, err = io.StringIO(), io.StringIO()
    if callable(typed):
        stdin = Responder(typed, out)
    else:
        stdin = io.TextIOWrapper(io.BytesIO(typed.encode() if isinstance(typed, str) else typed))
    with mock.patch("sys.stdin", stdin), redirect_stdout(out), redirect_stderr(err):
        status = main(["play", *shlex.split(arguments.replace(os.sep, "/"))])
    return Played(status, out.getvalue(), err.getvalue())
