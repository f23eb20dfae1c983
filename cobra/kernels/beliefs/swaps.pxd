cimport cython
from libc.stdint cimport int32_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.base.totals cimport Total
from cobra.kernels.beliefs.moves cimport Belief, View


@cython.final
cdef class Swaps:
    cdef object arrays
    cdef Arena memory
    cdef int count, hidden_count, width
    cdef const int32_t* images
    # Swap s exchanges lows[i] with its greater image, for i in starts[s]:starts[s + 1].
    cdef const int32_t* starts
    cdef const int32_t* lows
    cdef Total* marks  # by hidden value: its weight plus 1, or 0; all 0 between calls

    cdef void mark(self, const Belief* belief, bint is_set) noexcept nogil
    cdef int compare(self, int swap) noexcept nogil
    cdef int narrow(self, const Belief* belief, View* view, Arena arena) except -1 nogil
    cdef int normalise(self, Belief* belief, Arena arena) except -1 nogil
