"""The last move that tells anything, found by the vector loops.

It is for the best chance of naming the secret, where weights are equal and outcomes certain. One
secret of each part can then be named, or guessed with one more move, so the most parts are best.
"""

cimport cython

from cobra.kernels.base.arena cimport address
from cobra.kernels.base.vectors cimport LINE, simd

from cobra.kernels.tables.table import blank

cdef enum:
    PAIRED = 160  # up to this many rows, comparing every pair is the quickest count

MOST_LABELS = 255


@cython.final
cdef class LastSplit:
    def __init__(self, labels, guesses):
        """`labels` has a row for each move."""
        table = blank(labels.shape[1], len(labels), False)
        table[:, : len(labels)] = labels.T
        self.arrays, self.memory = (table, guesses), Arena()
        self.depth, self.moves, self.labels = 1 + (guesses is not None), len(labels), labels.max() + 1
        self.table, self.stride = <uint8_t*>address(table), table.strides[0]
        self.guesses = <int32_t*>address(guesses)
        self.rows = <const uint8_t**>self.memory.take(len(table) * sizeof(void*))
        self.parts = <uint8_t*>self.memory.take(self.moves + LINE)

    cdef void gather(self, const Belief* belief) noexcept nogil:
        cdef int i
        for i in range(belief.n):
            self.rows[i] = self.table + belief.hidden[i] * self.stride

    cdef int most_parts(self, const Belief* belief, int least) noexcept nogil:
        """The most that any move makes, or `least` if that is more."""
        self.gather(belief)
        if belief.n <= PAIRED and 8 * belief.n <= 5 * self.labels:
            return simd().most_parts(self.rows, belief.n, self.moves, False, least)
        return max(least, simd().count_parts(self.rows, belief.n, self.moves, self.labels, self.parts))

    cdef int best_move(self, const Belief* belief) noexcept nogil:
        self.gather(belief)
        cdef int move = 0, most = simd().count_parts(self.rows, belief.n, self.moves, self.labels, self.parts)
        while self.parts[move] < most:
            move += 1
        return move
