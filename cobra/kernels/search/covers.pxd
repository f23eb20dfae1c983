cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from cobra.kernels.base.arena cimport Arena
from cobra.kernels.base.objective cimport Objective
from cobra.kernels.base.totals cimport Total


@cython.final
cdef class Covers:
    cdef object arrays
    cdef int secrets, experiments, words
    cdef const int32_t* rivals  # by secret, in the order in which they are priced; then -1
    cdef const uint64_t* separating  # by secret and place among its rivals: a bit for each experiment
    cdef const int64_t* costs  # by secret and experiment
    cdef Objective objective

    cdef Total* bounds(self, const int32_t* secrets, int n, Arena arena) except NULL nogil
    cdef int64_t price(self, int secret, const unsigned char* present, int64_t* slack, uint64_t* spent) noexcept nogil
