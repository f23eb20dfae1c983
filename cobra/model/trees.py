"""Lower bounds by counting: an experiment has only so many outcomes (thesis, lemma 14)."""

from __future__ import annotations

import heapq
from collections.abc import Sequence


def least_depth(secrets: int, parts: int) -> int | None:
    """The least k with parts**k >= secrets; None if there is none."""
    if parts < 2:
        return 0 if secrets < 2 else None
    depth = max(0, (secrets.bit_length() - 1) // parts.bit_length())
    reach = parts**depth
    while reach < secrets:
        depth, reach = depth + 1, reach * parts
    return depth


def least_total(secrets: int, parts: int, weights: Sequence[int] | None = None) -> int:
    """The least weighted sum of depths in a tree with this branching: Huffman's."""
    depth = least_depth(secrets, parts)
    if not depth:
        return 0
    if weights is None:
        return secrets * depth - (parts**depth - secrets) // (parts - 1)
    heap = [0] * (-(secrets - 1) % (parts - 1)) + sorted(weights)
    total = 0
    while len(heap) > 1:
        merged = sum(heapq.heappop(heap) for _ in range(parts))
        heapq.heappush(heap, merged)
        total += merged
    return total
