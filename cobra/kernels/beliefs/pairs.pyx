"""The last two moves at once, from how many hidden values give each pair of outcomes.

It is for the best chance of naming the answer, where weights are equal and every move has two
certain outcomes. The idea is MurTree's (Demirović and others, 2022).
"""

cimport cython
from libc.string cimport memcpy, memset

from cobra.kernels.base.arena cimport address

import numpy as np


cdef inline int16_t greater(int16_t one, int16_t other) noexcept nogil:
    return one if one > other else other


cdef inline void add_eights(int16_t* sums, const int16_t* row, Py_ssize_t first, Py_ssize_t end) noexcept nogil:
    """Through a copy, so that the compiler adds eight at once without asking whether they overlap."""
    cdef int16_t[8] own
    cdef Py_ssize_t eight, b
    for eight in range(first, end):
        for b in range(8):
            own[b] = sums[8 * eight + b] + row[8 * eight + b]
        memcpy(sums + 8 * eight, own, 16)


@cython.final
cdef class Pairs:
    def __init__(self, sides, answers):
        numbers = np.sort(np.unique(np.packbits(sides, axis=0), axis=1, return_index=True)[1]).astype(np.int32)
        sides = sides[:, numbers]
        self.moves, self.answer_count = sides.shape[1], int(answers.max()) + 1
        self.width = (self.moves + 8) // 8 * 8  # the last column stands for no move
        self.arrays = np.pad(sides.astype(np.int16, order="C"), [(0, 0), (0, self.width - self.moves)]), answers, numbers
        self.arrays += np.cumsum([0, *sides.sum(axis=1)], dtype=np.int32), np.nonzero(sides)[1].astype(np.int32)
        self.rare_starts, self.rare = <int32_t*>address(self.arrays[3]), <int32_t*>address(self.arrays[4])
        self.numbers = <int32_t*>address(numbers)
        self.sides, self.answers = <int16_t*>address(self.arrays[0]), <int32_t*>address(answers)
        self.memory = Arena()
        self.totals = <int*>self.memory.take(self.answer_count * sizeof(int))
        self.singles = <int16_t*>self.memory.take(2 * self.answer_count * self.width)
        self.doubles = <int16_t*>self.memory.take(2 * self.answer_count * self.width * self.moves)
        self.bests = <int16_t*>self.memory.take(2 * 4 * self.width)

    cdef void count_singles(self, const Belief* belief) noexcept nogil:
        cdef Py_ssize_t i, b, answer, width = self.width
        cdef const int16_t* row
        cdef int16_t* sums
        memset(self.totals, 0, self.answer_count * sizeof(int))
        memset(self.singles, 0, 2 * self.answer_count * width)
        for i in range(belief.n):
            answer, row = self.answers[belief.hidden[i]], self.sides + <size_t>belief.hidden[i] * width
            self.totals[answer] += 1
            sums = self.singles + answer * width
            for b in range(width):
                sums[b] += row[b]

    cdef void count(self, const Belief* belief) noexcept nogil:
        """Each pair is counted under its earlier move, and then copied to the later one."""
        cdef Py_ssize_t i, k, a, b, answer, hidden, width = self.width, answers = self.answer_count
        cdef const int16_t* row
        cdef int16_t* sums
        memset(self.totals, 0, answers * sizeof(int))
        memset(self.singles, 0, 2 * answers * width)
        memset(self.doubles, 0, 2 * answers * width * self.moves)
        for i in range(belief.n):
            hidden = belief.hidden[i]
            answer, row = self.answers[hidden], self.sides + hidden * width
            self.totals[answer] += 1
            for k in range(self.rare_starts[hidden], self.rare_starts[hidden + 1]):
                sums = self.doubles + (self.rare[k] * answers + answer) * width
                add_eights(sums, row, self.rare[k] // 8, width // 8)
        for a in range(self.moves):
            for answer in range(answers):
                sums = self.doubles + (a * answers + answer) * width
                self.singles[answer * width + a] = sums[a]
                for b in range(a // 8 * 8):
                    sums[b] = self.doubles[(b * answers + answer) * width + a]

    cdef void score(self, int first) noexcept nogil:
        """Leaves in the first two rows of `bests` how many each second move gets right, by side."""
        cdef Py_ssize_t b, answer, width = self.width
        cdef int16_t own, rest
        cdef int16_t* bests = self.bests
        cdef const int16_t* both
        cdef const int16_t* second
        memset(bests, 0, 2 * 4 * width)
        for answer in range(self.answer_count):
            second = self.singles + answer * width
            both = self.doubles + (<size_t>first * self.answer_count + answer) * width
            own = second[first]
            rest = self.totals[answer] - own
            for b in range(width):
                bests[b] = greater(bests[b], second[b] - both[b])
            for b in range(width):
                bests[width + b] = greater(bests[width + b], both[b])
            for b in range(width):
                bests[2 * width + b] = greater(bests[2 * width + b], rest - second[b] + both[b])
            for b in range(width):
                bests[3 * width + b] = greater(bests[3 * width + b], own - both[b])
        for b in range(2 * width):
            bests[b] += bests[2 * width + b]

    cdef Twig best(self, const Belief* belief) noexcept nogil:
        """A move is made only if it gets more right."""
        cdef Py_ssize_t first, side, b, size, most = 0, width = self.width
        cdef int16_t[2] right
        cdef int16_t top
        cdef Twig twig
        self.count(belief)
        twig.first = -1
        for b in range(self.answer_count):
            most = max(most, self.totals[b])
        for first in range(self.moves):
            size = 0
            for b in range(self.answer_count):
                size += self.singles[b * width + first]
            if size == 0 or size == belief.n:
                continue
            self.score(first)
            for side in range(2):
                top = 0
                for b in range(width):
                    top = greater(top, self.bests[side * width + b])
                right[side] = top
            if right[0] + right[1] > most:
                most, twig.first, twig.column = right[0] + right[1], self.numbers[first], first
                twig.errors[0], twig.errors[1] = belief.n - size - right[0], size - right[1]
                for side in range(2):
                    b = -1 if self.bests[side * width + width - 1] == right[side] else 0
                    while b >= 0 and self.bests[side * width + b] < right[side]:
                        b += 1
                    twig.seconds[side] = -1 if b < 0 else self.numbers[b]
        return twig
