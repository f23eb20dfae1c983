"""Settles a position by one that has the same blocks on larger, or on smaller, classes.

With no class larger, a position is a subset of the other up to a renaming of symbols. So it can be
solved within a depth if the other can, and the other cannot if it cannot.
"""

cimport cython
from libc.string cimport memcpy, memset

from cobra.kernels.base.totals cimport NEVER
from cobra.kernels.search.cache cimport Facts, hash_of

cdef enum:
    MOST_FRONTIERS = 1 << 14
    MOST_ROWS = 1 << 12


cdef inline bint settles(const uint64_t* row, bint solvable, const uint64_t* sizes, int words) noexcept nogil:
    return is_within(sizes, row, words) if solvable else is_within(row, sizes, words)


@cython.final
cdef class Dominance:
    """A key has the sizes of the classes, as its `secrets`, and then the blocks."""

    def __init__(self, size_t memory, int largest_item):
        self.numbers, self.memory, self.spare = Cache(memory // 2, largest_item), Arena(), memory // 2
        self.frontiers = <Frontier*>self.memory.take(MOST_FRONTIERS * sizeof(Frontier))

    cdef Frontier* frontiers_of(self, const Key* key, int depth, uint64_t* sizes) noexcept nogil:
        """That of the failed positions, then that of the solved; or NULL. Also packs the sizes."""
        cdef int i, length = key.length - key.secrets
        cdef Key blocks = Key(key.items + key.secrets, length, length, depth, 0)
        cdef Facts facts = Facts(0, NEVER, self.count, 0, 0, 0)
        if key.secrets > 4 * WORDS:
            return NULL
        memset(sizes, 0, 8 * WORDS)
        for i in range(key.secrets):
            if key.items[i] >> 15:
                return NULL
            sizes[i // 4] |= <uint64_t>key.items[i] << 16 * (i % 4)
        blocks.hash = hash_of(blocks.items, length, depth)
        if not self.numbers.find(&blocks, &facts):
            if self.count == MOST_FRONTIERS:
                return NULL
            self.numbers.learn(&blocks, &facts)
            memset(self.frontiers + self.count, 0, 2 * sizeof(Frontier))
            self.count += 2
        return self.frontiers + facts.move

    cdef int verdict(self, const Key* key, int depth) noexcept nogil:
        """Whether the position can be solved within the depth; -1 if no other tells."""
        cdef uint64_t sizes[WORDS]
        cdef const Frontier* both = self.frontiers_of(key, depth, sizes)
        cdef int solvable, i, words = (key.secrets + 3) // 4
        for solvable in range(0 if both == NULL else 2):
            for i in range(both[solvable].count - 1, -1, -1):
                if settles(both[solvable].rows + i * words, solvable, sizes, words):
                    return solvable
        return -1

    cdef int add(self, const Key* key, int depth, bint solvable) except -1 nogil:
        """Rows that the new one settles are dropped. If there is no room, it is not kept."""
        cdef uint64_t sizes[WORDS]
        cdef Frontier* own = self.frontiers_of(key, depth, sizes)
        cdef int i, kept = 0, words = (key.secrets + 3) // 4
        cdef size_t size
        if own == NULL:
            return 0
        own += solvable
        for i in range(own.count):
            if not settles(sizes, solvable, own.rows + i * words, words):
                if kept < i:
                    memcpy(own.rows + kept * words, own.rows + i * words, 8 * words)
                kept += 1
        own.count = kept
        if kept == own.room:
            size = 8 * words * (2 * kept + 8)
            if kept >= MOST_ROWS or size > self.spare:
                return 0
            own.rows = <uint64_t*>memcpy(self.memory.take(size), own.rows, 8 * words * kept)
            own.room, self.spare = 2 * kept + 8, self.spare - size
        memcpy(own.rows + kept * words, sizes, 8 * words)
        own.count += 1
        return 0
