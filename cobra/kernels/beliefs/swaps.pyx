"""What the search makes of the swaps that `engine/beliefs/swaps.py` finds."""

cimport cython

from cobra.kernels.base.arena cimport address

import numpy as np


@cython.final
cdef class Swaps:
    def __init__(self, images, int hidden_count):
        swaps, lows = np.nonzero(images[:, :hidden_count] > np.arange(hidden_count))
        starts = np.searchsorted(swaps, np.arange(len(images) + 1))
        self.arrays = images, starts.astype(np.int32), lows.astype(np.int32)
        self.count, self.width, self.hidden_count = len(images), images.shape[1], hidden_count
        self.images, self.starts = <int32_t*>address(images), <int32_t*>address(self.arrays[1])
        self.lows, self.memory = <int32_t*>address(self.arrays[2]), Arena()
        self.marks = <Total*>self.memory.zeros(hidden_count * sizeof(Total))

    cdef void mark(self, const Belief* belief, bint is_set) noexcept nogil:
        cdef int i
        for i in range(belief.n):
            self.marks[belief.hidden[i]] = is_set * (1 if belief.weights == NULL else 1 + belief.weights[i])

    cdef int compare(self, int swap) noexcept nogil:
        """Positive if the swap makes the marks greater, read as a word; 0 if it keeps them."""
        cdef int i
        cdef Total gain
        for i in range(self.starts[swap], self.starts[swap + 1]):
            gain = self.marks[self.images[<size_t>swap * self.width + self.lows[i]]] - self.marks[self.lows[i]]
            if gain:
                return 1 if gain > 0 else -1
        return 0

    cdef int narrow(self, const Belief* belief, View* view, Arena arena) except -1 nogil:
        """Drops each move that a symmetry of the belief takes to an earlier one."""
        cdef int swap, i, kept, move
        cdef int32_t* moves = <int32_t*>arena.take(4 * view.count)
        cdef const int32_t* image
        self.mark(belief, True)
        for swap in range(self.count):
            if self.compare(swap) == 0:
                image, kept = self.images + <size_t>swap * self.width + self.hidden_count, 0
                for i in range(view.count):
                    move = moves[kept] = view.moves[i]
                    kept += image[move] - self.hidden_count >= move
                view.moves, view.count = moves, kept
        self.mark(belief, False)
        return 0

    cdef int normalise(self, Belief* belief, Arena arena) except -1 nogil:
        """Puts a symmetric belief in its place, which others of its kind often reach too."""
        cdef int swap, i, low, high, n = 0
        cdef bint has_changed = True
        cdef Total* weights = <Total*>arena.take(belief.n * (sizeof(Total) + 4))
        cdef int32_t* hidden = <int32_t*>(weights + belief.n)
        self.mark(belief, True)
        while has_changed:
            has_changed = False
            for swap in range(self.count):
                if self.compare(swap) > 0:
                    has_changed = True
                    for i in range(self.starts[swap], self.starts[swap + 1]):
                        low = self.lows[i]
                        high = self.images[<size_t>swap * self.width + low]
                        self.marks[low], self.marks[high] = self.marks[high], self.marks[low]
        for i in range(self.hidden_count):
            if self.marks[i]:
                hidden[n], weights[n], self.marks[i] = i, self.marks[i] - 1, 0
                n += 1
        belief.hidden = hidden
        if belief.weights != NULL:
            belief.weights = weights
        return 0
