cimport cython
from libc.stdint cimport int32_t

from cobra.kernels.base.totals cimport Total

ctypedef struct Step:
    int32_t lane
    int32_t claim
    int32_t word


@cython.final
@cython.no_gc
cdef class Claim:
    cdef bytes key  # the number of its situation, and then its secrets
    cdef bytes steps
    cdef tuple kept
    cdef Total wanted  # the greatest bound for which it is cited
    cdef Total shown  # what its steps show, if the claims that they cite are true
    cdef int32_t number

    cdef int show(self, Total bound, bytes steps, tuple kept) except -1


@cython.final
cdef class Claims:
    cdef list claims, queue
    cdef readonly list situations
    cdef dict by_key, by_situation, by_word
    cdef bint is_forced
    cdef int busy  # how many threads are at work on a claim from the queue
    cdef readonly bint is_refuted

    cdef int32_t situation_number(self, bytes situation) except -1
    cdef int32_t word_number(self, bytes word) except -1
    cdef Claim find(self, bytes key)
    cdef int want(self, Claim claim, Total bound) except -1
    cdef Claim take(self)
