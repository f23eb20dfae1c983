"""The ways to share some like secrets among the answers, the most even first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence


def even_split(count: int, size: int, rooms: Sequence[int]) -> list[int]:
    """Put `count` items of one size into the rooms so as to keep the least room greatest."""
    size = size or 1
    order = sorted(range(len(rooms)), key=lambda answer: -rooms[answer])
    units = [room // size for room in rooms]
    used = total = 0
    for answer in order:
        if total - used * units[answer] > count:
            break
        used, total = used + 1, total + units[answer]
    level, spare = divmod(total - count, used)
    split = [0] * len(rooms)
    for place, answer in enumerate(sorted(order[:used], key=lambda a: (rooms[a] % size, -a))):
        split[answer] = units[answer] - level - (place < spare)
    return split


def splits(
    count: int, size: int, rooms: Sequence[int], caps: Sequence[int], twins: Sequence[bool]
) -> Iterator[tuple[int, ...]]:
    """Every split within `caps`, which the caller may lower as it goes.

    An answer that is a twin of the one before it has had the same share of everything so far, so
    it never gets more than that one.
    """
    answers = len(rooms)

    def extend(shares: tuple[int, ...], rest: int) -> Iterator[tuple[int, ...]]:
        """The shares so far, with each share that the next answer may get."""
        answer = len(shares)
        most = min(rest, shares[-1]) if twins[answer] else rest
        if answer == answers - 1:
            if rest <= min(most, caps[answer]):
                yield (*shares, rest)
            return
        # With its twins it must take whatever the others cannot.
        end = next((a for a in range(answer + 1, answers) if not twins[a]), answers)
        above = even_split(rest, size, rooms[answer:])[0]
        below, upwards = above - 1, True
        while all(share <= cap for share, cap in zip(shares, caps, strict=False)):
            low = max(
                0, rest - sum(caps[answer + 1 :]), -((sum(caps[end:]) - rest) // (end - answer))
            )
            high = min(most, caps[answer])
            above, below = max(above, low), min(below, high)
            if above <= high and (upwards or below < low):
                share, above = above, above + 1
            elif below >= low:
                share, below = below, below - 1
            else:
                return
            upwards = not upwards
            yield (*shares, share)

    pending = [extend((), count)]
    while pending:
        shares = next(pending[-1], None)
        if shares is None:
            pending.pop()
        elif len(shares) == answers:
            yield shares
        else:
            pending.append(extend(shares, count - sum(shares)))
