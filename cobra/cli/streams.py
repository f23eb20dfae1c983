"""Standard output and standard error, with a say in every write."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TextIO


class Stream:
    """Calls `before` ahead of any output, and remembers a write that failed.

    A stream that is not `essential` hides the failure, so that a lost message loses no result.
    """

    def __init__(
        self, stream: TextIO, before: Callable[[], None] = lambda: None, essential: bool = True
    ) -> None:
        self._stream, self._before, self._essential = stream, before, essential
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._stream, name)
        if name not in ("write", "writelines", "flush"):
            return member

        def call(*arguments: object) -> object:
            self._before()
            try:
                return member(*arguments)
            except OSError as error:
                self.failure = error
                if self._essential:
                    raise
                return None

        return call
