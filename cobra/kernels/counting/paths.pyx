"""Counts, lists and draws the assignments that a decision diagram accepts.

Nodes are as `Forest.export` numbers them: 0 rejects, 1 accepts, and children come first. A level
that a path skips may take any value.
"""

cimport cython
from libc.math cimport INFINITY, exp, log
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from cobra.kernels.base.arena cimport address

import numpy as np

cdef enum:
    # So many draws go down the diagram together, so that they wait for memory at the same time.
    ABREAST = 256

ctypedef struct Run:
    int64_t start
    int64_t value


cdef inline double uniform(uint64_t seed, uint64_t place) noexcept nogil:
    """The number at this place of a stream of SplitMix64."""
    cdef uint64_t z = seed + (place + 1) * 0x9E3779B97F4A7C15ULL
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return ((z ^ (z >> 31)) >> 11) / 9007199254740992.0


cdef inline int64_t choose(const double* cumulative, int64_t size, double point) noexcept nogil:
    """The first entry above a point in [0, 1), scaled to the last. It has a positive share."""
    cdef int64_t low = 0, half
    point *= cumulative[size - 1]
    while size > 1:
        half = size // 2
        # No branch, since it could not be predicted.
        low += half * (cumulative[low + half - 1] <= point)
        size -= half
    return low


cdef inline void put(void* out, bint wide, int64_t row, Run run, int64_t stop) noexcept nogil:
    cdef int64_t place
    for place in range(row + run.start, row + stop):
        if wide:
            (<int32_t*>out)[place] = <int32_t>run.value
        else:
            (<uint8_t*>out)[place] = <uint8_t>run.value


@cython.final
cdef class Paths:
    cdef object arrays, odds
    cdef const int64_t* sizes
    cdef const int32_t* levels
    cdef const int64_t* starts
    cdef const int32_t* children
    cdef int32_t root, nodes, depth

    def __init__(self, sizes, int32_t root, levels, starts, children):
        self.arrays = (sizes, levels, starts, children)
        self.sizes, self.levels = <int64_t*>address(sizes), <int32_t*>address(levels)
        self.starts, self.children = <int64_t*>address(starts), <int32_t*>address(children)
        self.root, self.nodes, self.depth = root, len(levels), len(sizes)

    def count(self, total):
        """How many of the `total` assignments are accepted: a node accepts its children's mean."""
        cdef list accepted = [0, total]
        cdef int64_t node, edge
        for node in range(2, self.nodes):
            ways = 0
            for edge in range(self.starts[node], self.starts[node + 1]):
                if self.children[edge]:
                    ways += accepted[self.children[edge]]
            accepted.append(ways // self.sizes[self.levels[node]])
        return accepted[self.root]

    cdef inline int32_t child(self, int32_t node, int level, int64_t value) noexcept nogil:
        return self.children[self.starts[node] + value] if self.levels[node] == level else node

    def follow(self, last, out):
        """Fill the columns of `out` with the assignments after `last`, and say how many there are.

        `last` (int64) is kept up to date; it starts as all -1. There must be at least one level.
        """
        trail, runs = np.empty(self.depth + 1, np.int32), np.zeros((self.depth, 2), np.int64)
        cdef int32_t* nodes = <int32_t*>address(trail)
        cdef Run* run = <Run*>address(runs)
        cdef int64_t* values = <int64_t*>address(last)
        cdef void* target = address(out)
        cdef bint wide = out.itemsize == 4
        cdef int64_t room = out.shape[1], found = 0
        cdef int level = 0, changed = 0, i
        nodes[0] = self.root
        with nogil:
            while level + 1 < self.depth and values[level] >= 0:
                nodes[level + 1] = self.child(nodes[level], level, values[level])
                level += 1
            while level >= 0 and found < room:
                values[level] += 1
                if values[level] == self.sizes[level]:
                    values[level] = -1
                    level -= 1
                    changed = min(changed, level)
                    continue
                nodes[level + 1] = self.child(nodes[level], level, values[level])
                if nodes[level + 1] and level + 1 < self.depth:
                    level += 1
                elif nodes[level + 1]:
                    # Neighbours share most of their values, so a row is written in runs.
                    for i in range(changed, self.depth):
                        if run[i].value != values[i]:
                            put(target, wide, i * room, run[i], found)
                            run[i] = Run(found, values[i])
                    found, changed = found + 1, level
            for i in range(self.depth):
                put(target, wide, i * room, run[i], found)
        return found

    def weigh(self, priors):
        """Prepare to draw, and return the logarithm of the chance that the diagram accepts.

        `priors[level]` has the logarithm of each value's chance, or is None if all are equal.
        Chances themselves can be too small for a double.
        """
        offsets = np.full(self.depth, -1, np.int64)
        pieces, size = [np.zeros(0)], 0
        for level, prior in enumerate(priors):
            if prior is not None:
                offsets[level], size = size, size + len(prior)
                pieces.append(prior)
        chances, edge_sums = np.concatenate(pieces), np.empty(self.starts[self.nodes])
        shares = np.array([-INFINITY, *[0.0] * (self.nodes - 1)])
        cdef const int64_t* offset = <int64_t*>address(offsets)
        cdef const double* chance = <double*>address(chances)
        cdef double* cumulative = <double*>address(edge_sums)
        cdef double* share = <double*>address(shares)
        cdef int64_t node, edge, first, own
        cdef double largest, total
        with nogil:
            for node in range(2, self.nodes):
                first, own = self.starts[node], offset[self.levels[node]]
                largest, total = -INFINITY, 0
                for edge in range(first, self.starts[node + 1]):
                    cumulative[edge] = share[self.children[edge]]
                    if own >= 0:
                        cumulative[edge] += chance[own + edge - first]
                    largest = max(largest, cumulative[edge])
                for edge in range(first, self.starts[node + 1]):
                    if cumulative[edge] > -INFINITY:
                        total += exp(cumulative[edge] - largest)
                    cumulative[edge] = total
                if own < 0:
                    total /= self.sizes[self.levels[node]]
                share[node] = largest + log(total)
        prior_sums = np.concatenate([np.cumsum(np.exp(piece)) for piece in pieces])
        self.odds = offsets, prior_sums, edge_sums
        return share[self.root]

    def draw(self, uint64_t seed, out):
        """Fill the columns of `out` with independent draws. `weigh` must have found a chance."""
        cdef const int64_t* offset = <int64_t*>address(self.odds[0])
        cdef const double* prior = <double*>address(self.odds[1])
        cdef const double* cumulative = <double*>address(self.odds[2])
        cdef void* target = address(out)
        cdef bint wide = out.itemsize == 4
        cdef int64_t room = out.shape[1], first = 0, column, value, size
        cdef int32_t nodes[ABREAST]
        cdef int32_t node
        cdef int level
        cdef double point
        with nogil:
            while first < room:
                for column in range(ABREAST):
                    nodes[column] = self.root
                for level in range(self.depth):
                    size = self.sizes[level]
                    for column in range(first, min(room, first + ABREAST)):
                        point, node = uniform(seed, column * self.depth + level), nodes[column - first]
                        if self.levels[node] == level:
                            value = choose(cumulative + self.starts[node], size, point)
                            nodes[column - first] = self.children[self.starts[node] + value]
                        elif offset[level] >= 0:
                            value = choose(prior + offset[level], size, point)
                        else:
                            value = <int64_t>(point * size)
                        put(target, wide, level * room, Run(column, value), column + 1)
                first += ABREAST
