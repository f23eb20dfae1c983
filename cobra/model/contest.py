"""The rules of a game of two players."""

from __future__ import annotations


class Contest:
    pass
