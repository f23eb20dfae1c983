cimport cython
from libc.stdint cimport int32_t, uint8_t

from cobra.kernels.base.totals cimport Total
from cobra.kernels.search.problem cimport Node

cdef enum:
    LEVELS = 4  # sets are kept apart by their bounds, modulo this
    KEPT = 4  # sets for each first secret and level
    LARGEST = 28  # secrets in a set

ctypedef struct HardSet:
    Total lower
    int32_t depth
    uint8_t width  # 0 if the bound is proved; otherwise a search this narrow did not get below it
    uint8_t n
    int32_t secrets[LARGEST]


@cython.final
cdef class Refuted:
    cdef bint applies
    cdef object arrays
    cdef HardSet* sets
    cdef uint8_t* counts
    cdef uint8_t* present
    cdef Total highest

    cdef void add(self, const Node* node, Total lower, int width) noexcept nogil
    cdef const HardSet* within(self, const Node* node, Total beta, int width) noexcept nogil
