"""A value for each position of a long range, kept as runs of equal values."""

from __future__ import annotations

import struct
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

_PAIR = struct.Struct("<QQ")


class Run(NamedTuple):
    start: int
    stop: int
    value: int


def joined(runs: Iterable[Run]) -> list[Run]:
    """Runs in order, with empty ones dropped and equal neighbours made one."""
    result: list[Run] = []
    for run in runs:
        if result and result[-1].stop == run.start and result[-1].value == run.value:
            result[-1] = result[-1]._replace(stop=run.stop)
        elif run.start < run.stop:
            result.append(run)
    return result


def runs_of(values: Iterable[int]) -> list[Run]:
    return joined(Run(place, place + 1, value) for place, value in enumerate(values))


def filled(runs: Iterable[Run], length: int) -> list[Run]:
    """The runs, and 0 at every other position. Raises ValueError if two overlap."""
    whole, reached = [], 0
    for run in sorted(runs):
        if run.start < reached:
            raise ValueError("the runs overlap")
        whole += [Run(reached, run.start, 0), run]
        reached = run.stop
    return joined([*whole, Run(reached, length, 0)])


def overlay(runs: Iterable[Run], whole: Sequence[Run]) -> Iterator[tuple[Run, int]]:
    """Each run, cut where `whole` changes, with the value that `whole` has there."""
    for start, stop, value in runs:
        place = bisect_right(whole, start, key=lambda run: run.stop)
        while start < stop:
            end = min(stop, whole[place].stop)
            yield Run(start, end, value), whole[place].value
            start, place = end, place + 1


def packed(whole: Iterable[Run]) -> int:
    """Runs without gaps as one number, which is what a wide slot holds."""
    return int.from_bytes(b"".join(_PAIR.pack(run.value, run.stop) for run in whole), "little")


def unpacked(number: int) -> list[Run]:
    size = -(-number.bit_length() // (8 * _PAIR.size)) * _PAIR.size
    runs: list[Run] = []
    for value, stop in _PAIR.iter_unpack(number.to_bytes(size, "little")):
        runs.append(Run(runs[-1].stop if runs else 0, stop, value))
    return runs


def spelled(runs: Iterable[Run], first: int) -> str:
    """`{1..500,502}`, where position 0 is the number `first`."""
    spans = ((first + run.start, first + run.stop - 1) for run in runs)
    return "{" + ",".join(f"{low}..{high}" if low < high else str(low) for low, high in spans) + "}"
