cimport cython
from libc.stdint cimport int32_t, uint8_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.beliefs.moves cimport Belief


@cython.final
cdef class LastSplit:
    cdef object arrays
    cdef Arena memory
    cdef int depth  # the moves left when it is made
    cdef int moves, labels
    cdef size_t stride
    cdef const uint8_t* table  # by hidden value and move
    cdef const int32_t* guesses  # by hidden value: its final move; NULL if none is needed
    cdef const uint8_t** rows
    cdef uint8_t* parts  # by move

    cdef int most_parts(self, const Belief* belief, int least) noexcept nogil
    cdef int best_move(self, const Belief* belief) noexcept nogil
    cdef void gather(self, const Belief* belief) noexcept nogil
