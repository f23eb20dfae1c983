cimport cython
from libc.stdint cimport int16_t, int32_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.beliefs.moves cimport Belief

# The best strategy of two moves. A side is 1 where the first move has its rarer outcome.
ctypedef struct Twig:
    int first  # -1 to stop
    int column  # that of `first` in `sides`
    int[2] seconds
    int[2] errors


@cython.final
cdef class Pairs:
    cdef object arrays
    cdef Arena memory
    cdef int moves, width, answer_count
    cdef const int32_t* numbers  # of the moves that split differently, which are the columns
    cdef const int16_t* sides  # by hidden value and column
    cdef const int32_t* rare_starts  # by hidden value: where `rare` has its columns of side 1
    cdef const int32_t* rare
    cdef const int32_t* answers  # by hidden value
    # By answer: how many hidden values it has; of those, on side 1 of a move; and of two moves.
    cdef int* totals
    cdef int16_t* singles
    cdef int16_t* doubles
    cdef int16_t* bests  # room for 4 rows

    cdef void count_singles(self, const Belief* belief) noexcept nogil
    cdef void count(self, const Belief* belief) noexcept nogil
    cdef void score(self, int first) noexcept nogil
    cdef Twig best(self, const Belief* belief) noexcept nogil
