"""Small sets that proved hard in the worst case. They bound every set that holds them.

A strategy for a set is one for each subset too, and no dearer. That fails if what may be played
depends on the position: with a state, with LATER, and when experiments must be consistent.
"""

cimport cython
from libc.string cimport memcpy

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.objective cimport BY_MAX
from cobra.kernels.search.problem cimport SUBSETS, Problem, uses

import numpy as np

cdef enum:
    MOST_SECRETS = 1 << 16  # the sets then take 128 MB at most


cdef inline int rank(const HardSet* hard) noexcept nogil:
    """The greatest is the first to go: the narrowest, and then the largest."""
    return (256 - hard.width if hard.width else 0) * 64 + hard.n


@cython.final
cdef class Refuted:
    """One thread's."""

    def __init__(self, Problem problem):
        cdef size_t n = problem.table.secrets
        self.applies = (problem.objective.join == BY_MAX and problem.rules is None and not problem.referee.cells
                        and not problem.consistent and uses(problem, SUBSETS) and n <= MOST_SECRETS)
        if self.applies:
            sets, counts, present = self.arrays = [
                np.zeros(n * size, np.uint8) for size in (LEVELS * KEPT * sizeof(HardSet), LEVELS, 1)]
            self.sets, self.counts = <HardSet*>address(sets), <uint8_t*>address(counts)
            self.present = <uint8_t*>address(present)

    cdef void add(self, const Node* node, Total lower, int width) noexcept nogil:
        if not self.applies or not 1 < node.n <= LARGEST:
            return
        cdef int i, shelf = node.secrets[0] * LEVELS + <int>(lower % LEVELS)
        cdef HardSet* own = self.sets + shelf * KEPT
        cdef HardSet* place = own + self.counts[shelf]
        cdef HardSet hard
        hard.lower, hard.depth, hard.width, hard.n = lower, node.depth, width, node.n
        memcpy(hard.secrets, node.secrets, node.n * 4)
        if self.counts[shelf] < KEPT:
            self.counts[shelf] += 1
        else:
            place = own
            for i in range(1, KEPT):
                if rank(own + i) > rank(place):
                    place = own + i
        place[0] = hard
        self.highest = max(self.highest, lower)

    cdef const HardSet* within(self, const Node* node, Total beta, int width) noexcept nogil:
        """A subset on which a search of this width cannot get below `beta`, or NULL."""
        cdef const HardSet* hard
        cdef const HardSet* found = NULL
        cdef int i = 0, k, j, shelf
        if beta > self.highest:
            return NULL
        for i in range(node.n):
            self.present[node.secrets[i]] = 1
        for i in range(node.n - 1):
            for shelf in range(node.secrets[i] * LEVELS, (node.secrets[i] + 1) * LEVELS):
                for k in range(self.counts[shelf]):
                    hard = self.sets + shelf * KEPT + k
                    if hard.lower < beta or hard.depth < node.depth or (hard.width and not 0 < width <= hard.width):
                        continue
                    j = 1
                    while j < hard.n and self.present[hard.secrets[j]]:
                        j += 1
                    if j == hard.n and (found == NULL or not hard.width):
                        found = hard
            if found != NULL:
                break
        for i in range(node.n):
            self.present[node.secrets[i]] = 0
        return found
