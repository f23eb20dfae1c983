cimport cython
from libc.stdint cimport int32_t, int64_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.beliefs.moves cimport Belief

cdef enum:
    LAST_MOVES = 2

ctypedef struct Ending:
    int64_t value
    int move  # -1 to stop


@cython.final
cdef class LastChances:
    cdef object arrays
    cdef Arena memory
    cdef int moves, branches
    cdef const int64_t* likelihoods  # by hidden value, move and outcome
    cdef const int64_t* prices  # by move, for a unit of weight
    cdef int64_t least_price, per_failure, denominator, most_weight
    cdef int64_t* weights  # room for a belief at each depth
    cdef int64_t* heaviest  # by move and outcome

    cdef bint fits(self, const Belief* belief, int depth) noexcept nogil
    cdef Ending best(self, const Belief* belief, int depth) noexcept nogil
    cdef Ending best_of(self, const int32_t* hidden, int64_t* weights, int n, int depth) noexcept nogil
    cdef void find_heaviest(self, const int32_t* hidden, const int64_t* weights, int n) noexcept nogil
