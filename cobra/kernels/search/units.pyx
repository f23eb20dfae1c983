"""Hands work units to other processes. A unit is one experiment at one node, as for a thread."""

cimport cython
from libc.stdint cimport int32_t
from libc.string cimport memcpy

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.totals cimport NEVER

import numpy as np


cdef object copy_of(const int32_t* items, int count):
    array = np.empty(count, np.int32)
    memcpy(address(array), items, count * 4)
    return array


cdef object facts_about(Cache cache, const Node* parts, int count):
    """What the cache knows of the parts that have keys, as `Cache.export` would give it."""
    pieces = [np.empty(0, np.int64)]
    for i in range(count):
        if parts[i].key.items != NULL:
            pieces.append(cache.entry(&parts[i].key))
    return np.concatenate(pieces)


@cython.final
cdef class Courier:
    def __init__(self, send, int least, int many, int ahead):
        """Units are taken from the highest sets, if they have `least` secrets, or the root `many`
        lanes. Smaller units would cost more to send than to do. A thread has up to `ahead` of them
        under way.

        `send(unit, beta, facts, wait)` returns the value, new facts and the steps taken; or None
        if it does not wait, or the search is stopped.
        """
        self.send, self.least, self.many, self.ahead = send, least, many, ahead

    cdef bint takes(self, const Node* node, int lanes) noexcept nogil:
        return lanes >= self.many if node.parent == NULL else node.n >= self.least

    cdef Total deliver(self, Cache cache, const Node* node, int cells, int lane, Total beta,
                         Node* parts, int count, int64_t* work) except -1 with gil:
        """Adds the unit's steps to `work`. If that is NULL, the unit is only sent."""
        cdef const Node* step = node
        points = []
        while step.parent != NULL:
            points[:0] = step.played, step.point
            step = step.parent
        ids = None if node.count == step.count else copy_of(node.ids, node.count)
        state = copy_of(node.state, cells)
        cdef object unit = (tuple(points), copy_of(node.secrets, node.n), state, ids, node.depth, lane)
        answer = self.send(unit, beta, facts_about(cache, parts, count), work != NULL)
        if answer is None:
            return NEVER
        cache.absorb(answer[1])
        work[0] += answer[2]
        return answer[0]
