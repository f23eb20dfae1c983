"""Recursion on a stack of its own, so that depth does not rest on Python's recursion limit.

A recursive function is written as a generator. Where it would call `f(x)` it writes `yield f(x)`,
and is sent the result. `yield from` suits a call that adds no more than a few levels.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, TypeVar

_Result = TypeVar("_Result")
Call = Generator[Any, Any, _Result]


def run(call: Call[_Result]) -> _Result:
    """The result of a call. An exception passes up through the callers, as it would in Python."""
    callers: list[Call[Any]] = []
    result: Any = None
    failure: Exception | None = None
    while True:
        try:
            callee = call.send(result) if failure is None else call.throw(failure)
        except StopIteration as stop:
            if not callers:
                return stop.value
            call, result, failure = callers.pop(), stop.value, None
        except Exception as error:
            if not callers:
                raise
            call, failure = callers.pop(), error
        else:
            callers.append(call)
            call, result, failure = callee, None, None
